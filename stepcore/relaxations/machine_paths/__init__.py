"""A shop's time-indexed relaxation: a shortest path for each class of machine, under shared prices."""
