"""Searches for the order of a line's qubits. They draw no shots: `ranking` measures their finds."""
