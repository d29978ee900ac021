"""Earliness-tardiness, after Sourd and Kedad-Sidhoum."""

from stepcore.methods.method import Method

METHODS: tuple[Method, ...] = ()
