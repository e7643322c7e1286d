"""Decoders of other packages and of users, and the error models that they get."""
