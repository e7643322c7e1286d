"""Exact maximum likelihood: by the register for one burst, and by a table for small codes."""
