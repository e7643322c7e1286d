"""Scripts that regenerate the tables, figures and benchmarks of the manual."""
