"""Late jobs with release dates, after Dauzère-Pérès and Sevaux."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
