"""Trapping between the rounds that it chooses to trust."""
