"""Jobs of any length on identical machines."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
