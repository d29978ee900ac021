"""The time-indexed model, which takes any cost function."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
