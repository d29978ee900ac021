"""Dynamic programming over sets of jobs."""
