"""Coarse to fine: a copy with its times rounded to a larger unit gives a schedule and prices to start from.

The copy is no relaxation, so nothing that is proven of it is used.
"""

from stepcore.dual.fixed_point import FloatArray
from stepcore.errors import InputError
from stepcore.heuristics.construction import near
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime, Prove
from stepcore.problem.grid import rounded
from stepcore.problem.objectives import PRICED_BY_TIME, Objective

# The copy has this many ticks in a mean length, and pays if that shortens the grid by this factor.
_TICKS_PER_LENGTH, _LEAST_UNIT = 60, 8
# In nanoseconds as a `Clock` counts them, for each cubed job: about what the copy's root takes.
_WORK_PER_CUBED_JOB, _LEAST_WORK, _MOST_JOBS = 1000, 3e8, 200
# Once the copy is solved the local search has little left to find, so the fine grid need not wait for it.
_FINE_WORK = 6e9


def coarse_multipliers(anytime: Anytime, prove: Prove) -> FloatArray | None:
    """Offer the copy's order of jobs, and return its multipliers. ``None`` unless the horizon is long."""
    run, instance = anytime.run, anytime.run.instance
    unit = int(instance.processing_time.mean() / _TICKS_PER_LENGTH)
    if (
        unit < _LEAST_UNIT
        or instance.jobs > _MOST_JOBS
        or instance.objective is Objective.PIECEWISE
        or run.done
    ):
        return None
    try:
        copy = run.aside(rounded(instance, unit), max(_WORK_PER_CUBED_JOB * instance.jobs**3, _LEAST_WORK))
    except InputError:  # Rounding took a cost past its limit.
        return None
    Anytime.solve(copy, prove)
    if copy.proven:
        anytime.afford(_FINE_WORK)
    if copy.schedule is not None:
        descend(run, near(instance, copy.schedule.start * unit + instance.processing_time))
    if copy.multipliers is None:
        return None
    return copy.multipliers * (unit if instance.objective in PRICED_BY_TIME else 1)
