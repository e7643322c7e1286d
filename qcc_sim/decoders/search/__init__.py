"""A search for the likely errors of one syndrome: trapping with several windows at once."""
