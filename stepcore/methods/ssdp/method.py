"""``ssdp``: successive sublimation on the grid of time and, until that is affordable, a search over sets."""

from stepcore.exact.polynomial.smith import settle_by_smiths_rule
from stepcore.heuristics.local_search import descend
from stepcore.heuristics.moves import anneal
from stepcore.methods.anytime import Anytime
from stepcore.methods.coarse import coarse_multipliers
from stepcore.methods.ssdp import tuning
from stepcore.methods.ssdp.dense import Sublimation, fitting_prices, tiles_needed
from stepcore.methods.ssdp.sparse import search_sets
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run


def solve(run: Run) -> None:
    settle_by_smiths_rule(run)
    if not run.proven:
        Anytime.solve(run, prove)


def prove(anytime: Anytime) -> None:
    run, jobs, instance = anytime.run, anytime.jobs, anytime.run.instance
    if jobs.count > tuning.MOST_JOBS:
        return
    if jobs.regular:
        descend(run, anytime.schedule)
    if run.schedule is not None and not run.done:
        anneal(run, run.schedule, tuning.FIRST_MOVES_PER_JOB * jobs.count, tuning.FIRST_HEAT)

    coarse = coarse_multipliers(anytime, prove) if jobs.count > tuning.FEW_JOBS // 2 else None
    windows, capacity, work = instance.completion_range(), None, tuning.FIRST_BEAM_WORK
    while not run.done:
        tiles = tiles_needed(instance, *windows)
        fixed_point = fitting_prices(run, jobs, tiles)
        beam_first = (jobs.count <= tuning.FEW_JOBS and coarse is None) or not fixed_point
        allowed = work if beam_first or capacity is None else anytime.affordable_work
        if fixed_point and (tiles <= tuning.FEW_TILES or tiles * tuning.TILE_WORK <= allowed):
            Sublimation(anytime, fixed_point, windows).until_done(coarse)
            return
        capacity = capacity or CapacityBound(run, jobs)
        capacity.advance_to((work / (20 * jobs.count)) ** 0.5 if beam_first else jobs.count)
        run.multipliers = capacity.multipliers
        if beam_first and not search_sets(run, capacity, work) and not fixed_point:
            return
        work *= tuning.BEAM_GROWTH
        anytime.wait_to_afford(work)
        windows = capacity.windows()
