"""What an instance may have beyond jobs and their costs on one machine.

An instance lists the features that it uses. A method or a transform lists those that it takes, and refuses
every other. So a new feature is refused everywhere, until each has been taught it.
"""

from enum import StrEnum


class Feature(StrEnum):
    """The value is its name in messages."""

    RELEASE_DATES = "release dates"
    DEADLINES = "deadlines"
    PARALLEL_MACHINES = "several machines"
    BREAKS = "breaks"
    NO_PAUSE = "jobs that cannot pause"
    SETUPS = "set-ups"
    PRECEDENCES = "precedences"
    UNRELATED_MACHINES = "unrelated machines"
    REJECTION = "rejection"
    BOTTLENECK = "bottleneck objectives"


# Identical machines that never stop, and jobs that have nothing but a window.
CLASSICAL = frozenset({Feature.RELEASE_DATES, Feature.DEADLINES, Feature.PARALLEL_MACHINES})
# Listed one by one, so that a later feature does not join them unasked.
SHOP = CLASSICAL | {
    Feature.BREAKS,
    Feature.NO_PAUSE,
    Feature.SETUPS,
    Feature.PRECEDENCES,
    Feature.UNRELATED_MACHINES,
    Feature.REJECTION,
    Feature.BOTTLENECK,
}
