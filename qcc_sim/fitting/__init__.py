"""From measured shots to a channel of bursts.

`footprints.py` has the idea, `mixture.py` its exact form, and `solution.py` the rates and their
intervals. `events/` and `flips/` measure what those take: flips are the case in which each qubit
is a detector, where an exact test and each qubit's background can be had as well.
"""
