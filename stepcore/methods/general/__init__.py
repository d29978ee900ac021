"""Methods for any cost function."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
