"""A channel as decoders weigh it: the cost of a whole error, or the rate on each qubit."""
