"""The events that a history is made of, what they cost, and the tables that find them."""
