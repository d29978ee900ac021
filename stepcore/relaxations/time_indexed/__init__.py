"""Any costs, as shortest paths through the grid of time."""
