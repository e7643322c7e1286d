"""Monte Carlo runs, exact counts, statistics, result files and plots."""
