"""``cp-sat``: a baseline on OR-Tools, which is an optional extra."""
