"""Channels: each knows its probabilities, how to sample, and its Stim instructions."""
