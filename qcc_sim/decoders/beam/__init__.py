"""Decoding noisy rounds: a beam over the histories that explain the detectors."""
