"""Equal-length jobs on identical machines, after Diepen, van den Akker and Hoogeveen."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
