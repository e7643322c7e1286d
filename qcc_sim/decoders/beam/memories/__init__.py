"""The beam on the rounds of a code, where an event's error is a Pauli on its qubits."""
