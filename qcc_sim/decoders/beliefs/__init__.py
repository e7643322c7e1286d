"""Belief propagation: on the qubits of one round in `errors`, on any error model in `faults`."""
