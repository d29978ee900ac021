"""The exact method of section 3, which removes infeasible shortest paths from a graph."""
