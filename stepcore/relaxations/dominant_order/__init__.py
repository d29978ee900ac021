"""Step costs on one machine, as a choice of occurrences in order of deadline."""
