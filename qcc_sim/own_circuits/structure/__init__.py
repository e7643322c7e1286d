"""What a Stim circuit is made of: its steps, records, data qubits and rounds."""
