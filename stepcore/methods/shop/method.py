"""``shop``: the anytime driver, with the proof that suits the shop."""

from stepcore.heuristics.local_search import descend
from stepcore.methods import auto
from stepcore.methods.anytime import Anytime
from stepcore.methods.shop import bottleneck, deadlines, precedences
from stepcore.methods.shop.proof import prove
from stepcore.problem import CLASSICAL, Feature
from stepcore.problem._jobs import Jobs
from stepcore.problem.conflict import conflicting_jobs
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.classical import Classical
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Progress, Run, Stop

# Up to here the search over sets proves more than the classical methods do on several machines.
_FEW_JOBS = 40
# From here the paths need so coarse a grid that the capacity bound may be the better one.
_MANY_JOBS = 150


def solve(run: Run) -> None:
    instance = run.instance
    if instance.features - {Feature.BREAKS, Feature.REJECTION} <= CLASSICAL and instance.jobs > _FEW_JOBS:
        classical = Classical.of(instance, instance.release_date)
        if classical is not None and classical.exact:
            _solve_classical(run, classical)
            return
    many = instance.is_shop and instance.jobs >= _MANY_JOBS and Feature.BOTTLENECK not in instance.features
    Anytime.solve(run, *[_bound_capacity] * many, *[_branch] * precedences.suits(instance), _prove)


def _branch(anytime: Anytime) -> None:
    run = anytime.run
    deadlines.settle(run)
    if run.schedule is not None:
        descend(run, run.schedule)
        precedences.search(run)


def _prove(anytime: Anytime) -> None:
    run = anytime.run
    if run.schedule is None:
        deadlines.settle(run)
    elif Feature.SETUPS in run.instance.features:
        descend(run, run.schedule)  # The first prices are read off the schedule.
    if not run.done:
        (bottleneck.prove if Feature.BOTTLENECK in run.instance.features else prove)(run)


def _solve_classical(run: Run, classical: Classical) -> None:
    def report(progress: Progress) -> None:
        if inner.schedule is not None and progress.objective != run.objective:
            run.offer(classical.restore(inner.schedule), progress.objective)
        if progress.lower_bound is not None:
            run.raise_bound(progress.lower_bound)

    inner = Run(classical.relaxed, seed=run.seed, threads=run.threads, gap=run.gap, on_progress=report)
    inner.clock, inner.memory_limit_bytes = run.clock, run.memory_limit_bytes
    auto.choose(inner.instance).load()(inner)
    run.stats |= inner.stats
    if inner.infeasible:
        run.prove_infeasible(inner.conflict or conflicting_jobs(inner.instance))
    elif inner.stop is Stop.MEMORY_LIMIT:
        run.halt(Stop.MEMORY_LIMIT)


def _bound_capacity(anytime: Anytime) -> None:
    run, instance = anytime.run, anytime.run.instance
    classical = Classical.of(instance, Windows(instance).head)
    if classical is None or run.done:
        return
    earliest, latest = classical.relaxed.completion_range()
    if (earliest > latest).any():
        return
    inner = run.aside(classical.relaxed)
    capacity = CapacityBound(inner, Jobs(classical.relaxed))
    while not capacity.finest and not run.done and not inner.done:
        capacity.advance_to(2 * capacity.intervals)
        if inner.lower_bound is not None:
            run.raise_bound(inner.lower_bound)
