"""``shop``: schedules, bounds and proofs for every mixture of shop features."""
