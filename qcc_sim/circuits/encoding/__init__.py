"""Synthesis of encoders. Each method runs backwards: it finds gates that un-encode the code."""
