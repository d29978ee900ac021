"""``machine-flow``: the capacity bound narrows the windows, and branch-and-bound closes them."""

import math

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.exact.subsets._paths import MOST_MACHINES
from stepcore.heuristics.construction import near
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime
from stepcore.methods.coarse import coarse_multipliers
from stepcore.methods.machine_flow import tuning
from stepcore.methods.machine_flow.bounds import Bounds, Guess, Priced
from stepcore.methods.machine_flow.branch_and_bound import BranchAndBound
from stepcore.methods.machine_flow.sets import SetSearch
from stepcore.problem.dominance import Dominance
from stepcore.problem.omission import Omission
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.fractional import FractionalSolution, Model
from stepcore.relaxations.time_indexed.network import Network, Windows
from stepcore.relaxations.time_indexed.times import candidate_times
from stepcore.runtime.run import Run


def solve(run: Run) -> None:
    Anytime.solve(run, prove)


def _by_mean_ends(run: Run, fractional: FractionalSolution) -> None:
    descend(run, near(run.instance, fractional.ends()))


def prove(anytime: Anytime, guess: Guess = _by_mean_ends) -> None:
    """``guess`` turns a fractional solution into schedules, and offers them."""
    run, instance = anytime.run, anytime.run.instance
    if instance.jobs > tuning.MOST_JOBS:
        return
    descend(run, anytime.schedule)
    coarse = None if instance.has_equal_lengths else coarse_multipliers(anytime, prove)
    capacity = CapacityBound(run, anytime.jobs)
    capacity.advance_to(instance.jobs / tuning.JOBS_PER_INTERVAL if coarse is None else math.inf)
    descend(run, capacity.guide().rounded(anytime.jobs, instance))

    # A better schedule or bound narrows the windows, so a model that is too large now may fit later.
    dominance, optional = Dominance.of(instance), Omission.of(instance).allowed
    while not run.done:
        first, last = capacity.windows()
        windows = Windows(first, np.minimum(last, instance.completion_range()[1]), optional)
        work = anytime.affordable_work
        if (model := _model(run, windows, dominance, capacity.multipliers, work)) is not None:
            tree = BranchAndBound(Bounds(run, model, guess, _sets(run, model, dominance)), dominance.pairs())
            starts = [Priced.at(model, each) for each in (capacity.multipliers, coarse) if each is not None]
            tree.search(max(starts, key=lambda start: start.value))
        elif work > tuning.MOST_ARCS * tuning.ARC_WORK * tuning.PASSES_PER_JOB * instance.jobs:
            return
        capacity.advance_to(4 * capacity.intervals)
        anytime.wait_to_afford(tuning.PATIENCE * work)


def _sets(run: Run, model: Model, dominance: Dominance) -> SetSearch | None:
    instance, windows = run.instance, model.windows
    if not isinstance(model, Diagram) or min(instance.machines, instance.jobs) > MOST_MACHINES:
        return None
    # Ties may go by these weights where the dominance rules do. That excludes one machine, on which jobs of
    # unequal length swap, and jobs that may either run or be left out.
    agree = instance.machines > 1 and not (windows.optional & (windows.earliest <= windows.latest)).any()
    return SetSearch(
        run,
        lambda ends, _: near(instance, np.where(ends > 0, ends, 2 * instance.horizon)),
        weight=instance.processing_time * (instance.jobs - dominance.rank) if agree else None,
    )


def _model(
    run: Run, windows: Windows, dominance: Dominance, multipliers: FloatArray, work: float
) -> Model | None:
    """The diagram is the stronger model, but needs the whole grid of time, where few times may do."""
    instance, latest = run.instance, windows.last_useful(run.instance)
    most_arcs, span = min(tuning.MOST_ARCS, run.bytes_left // tuning.ARC_BYTES), max(int(latest.max()), 1)
    arcs = int(np.maximum(latest - windows.earliest + 1, 0).sum(dtype=float)) + span
    if arcs <= most_arcs and candidate_times(instance, 1, span, span // tuning.DENSE) is None:
        if arcs * tuning.DIAGRAM_WORK > work:
            return None
        most_nodes = min(tuning.NODES_PER_ARC * arcs, run.bytes_left // tuning.NODE_BYTES)
        if (diagram := Diagram.of(run, windows, dominance.rank, multipliers, most_nodes)) is not None:
            return diagram
    return Network.of(
        run, windows, min(int(work / (tuning.ARC_WORK * tuning.PASSES_PER_JOB * instance.jobs)), most_arcs)
    )
