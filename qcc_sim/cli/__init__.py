"""The `qcc-sim` command line."""
