"""Bursts and a background, fitted to the flips that were measured along a line of qubits."""
