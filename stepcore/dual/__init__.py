"""Lagrangean duals: prices in fixed point, the `Relaxation` interface, and two ways to raise its value."""
