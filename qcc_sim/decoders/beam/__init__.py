"""Decoding noisy rounds: a beam over the histories that explain the detectors.

Start at `kernel/plain.py`, which is the idea in one function. `model/` lists and prices the events,
`kernel/` takes the beam through them, and `search.py` runs it again with the events that are
proposed for hard blocks. `memories/` and `circuits/` each give it a model and such proposals.
"""
