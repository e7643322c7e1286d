"""The best order of a line's qubits: proposed by `ordering`, and measured as codes are."""
