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


# Identical machines that never stop, and jobs that have nothing but a window.
CLASSICAL = frozenset({Feature.RELEASE_DATES, Feature.DEADLINES, Feature.PARALLEL_MACHINES})
