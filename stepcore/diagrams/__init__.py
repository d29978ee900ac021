"""Decision diagrams of relaxed schedules, and their filtering and refinement."""
