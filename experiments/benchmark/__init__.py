"""Every speed target, as a ratio of two times measured in one run."""
