"""Likely errors behind one syndrome of a sparse code, from beliefs about I, X, Z and Y."""
