"""Whether jobs fit their windows on one machine, and the search over choices that asks it."""
