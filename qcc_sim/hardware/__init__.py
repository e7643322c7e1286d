"""From a code to an IBM backend, and from its counts back to an error rate."""
