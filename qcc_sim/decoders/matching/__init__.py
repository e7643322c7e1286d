"""Correlated PyMatching: the one place that builds a matching graph."""
