"""Bursts fitted to the detection events of a circuit, whatever the rates of its own faults."""
