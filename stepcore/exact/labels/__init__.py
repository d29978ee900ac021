"""Dynamic programming over sets of a shop's jobs, with bounds from its machines' paths."""
