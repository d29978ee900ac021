"""Schedules without a proof: construction, local search and timing."""
