"""The special cases that a polynomial algorithm solves."""
