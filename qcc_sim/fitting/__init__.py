"""From measured shots to a channel of bursts."""
