"""Successive sublimation on the time-indexed graph, for any cost function on one machine."""

from stepcore.methods.method import Kind, Method, Scope

METHODS = (
    Method(
        "ssdp",
        Kind.EXACT,
        "stepcore.methods.ssdp.method:solve",
        Scope(release_dates=True, deadlines=True),
        "Successive sublimation: a time-indexed graph is refined until its shortest path is a schedule",
    ),
)
