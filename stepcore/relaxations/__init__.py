"""The lower bounds, one folder a formulation."""
