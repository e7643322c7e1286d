"""Burst limits, and the search for codes that reach them."""
