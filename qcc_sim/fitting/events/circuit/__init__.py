"""What a fit takes from the circuit alone: its free pairs, and what bursts do to them."""
