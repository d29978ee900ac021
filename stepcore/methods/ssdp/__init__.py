"""Successive sublimation on the time-indexed graph, for any cost function on one machine."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
