"""Stabilizer codes, their constructions, their text forms and the catalog."""
