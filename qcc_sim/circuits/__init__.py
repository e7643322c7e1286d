"""Stim circuits: encoders, syndrome rounds and memory experiments."""
