"""A search for the likely errors of one syndrome, where no exact method serves."""
