"""Exact searches that the methods share, one folder a technique."""
