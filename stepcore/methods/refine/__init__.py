"""Our exact method for step costs and late jobs."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
