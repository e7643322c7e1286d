"""One round of a code, in which the decoder is told which qubits were lost."""
