"""The beam on any circuit, where an event's error is the observables that it flips."""
