"""The search for better schedules, for every problem. It can stop after any step, and go on from there."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from stepcore.heuristics.construction import offer
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.list_search import ListSearch
from stepcore.heuristics.moves import anneal
from stepcore.heuristics.ruin_search import RuinSearch
from stepcore.problem import Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission
from stepcore.runtime.run import Run

# Of `anneal`: moves for each job, their growth from pass to pass, and temperatures in typical steps.
_FIRST_MOVES, _GROWTH, _HEAT = 30, 1.3, 0.03
_DESCENT_MOVES, _DESCENT_HEAT = 40, 0.02
# The share of work that a search keeps without any gain, and the weight of its earlier passes after each.
_LEAST_SHARE, _MEMORY = 0.15, 0.8
# A move on the list passes over the jobs of every machine.
_MOST_LIST_MACHINES = 64


class Search(Protocol):
    """One way of improving schedules, which offers what it finds to the run."""

    def start_from(self, schedule: Schedule) -> None: ...
    def follow(self, guide: Guide) -> None: ...
    def advance(self) -> None: ...


@dataclass
class _Record:
    search: Search
    seen: Schedule | None
    guide: Guide | None = None
    # Work divided by share. Whoever has the least goes next.
    virtual_time: float = 0.0
    # Its recent work, and the part of that in passes that found a better schedule.
    gain: float = 0.0
    work: float = 1.0


def descend(run: Run, schedule: Schedule) -> None:
    """A quick local search from a schedule that may miss deadlines."""
    instance = run.instance
    if run.done:
        offer(run, schedule)
    elif instance.is_shop:
        search = ListSearch(run, Jobs(instance), run.seed)
        search.start_from(schedule)
        search.descend()
    elif not instance.costs.regular and offer(run, schedule):
        anneal(run, schedule, _DESCENT_MOVES * instance.jobs, _DESCENT_HEAT)
    else:
        RuinSearch(run, Jobs(instance), schedule, run.seed).descend()


class LocalSearch:
    """The searches that suit the problem take turns, and those that gain get more.

    They start from a schedule that may miss deadlines, and take up any better one that the run is given.
    """

    def __init__(self, run: Run, jobs: Jobs, schedule: Schedule, seed: int) -> None:
        instance, searches = run.instance, list[Search]()
        if not instance.is_shop:
            searches.append((RuinSearch if jobs.regular else _TimedMoves)(run, jobs, schedule, seed))
        if instance.is_shop or _list_helps(run):
            searches.append(ListSearch(run, jobs, seed))
            searches[-1].start_from(schedule)
        self.run, self.records = run, [_Record(search, run.schedule) for search in searches]

    def improve(self, latest_guide: Callable[[], Guide | None], goes_on: Callable[[], bool]) -> None:
        run = self.run
        while not run.done and goes_on() and run.objective != run.instance.least_cost:
            record = min(self.records, key=lambda record: record.virtual_time)
            began, cost = run.clock.work, run.objective
            if run.schedule is not record.seen and run.schedule is not None:
                record.search.start_from(run.schedule)
            if (guide := latest_guide()) is not record.guide and guide is not None:
                record.guide = guide
                record.search.follow(guide)
            record.search.advance()
            run.clock.expired(50_000)
            work = run.clock.work - began
            record.seen, record.work = run.schedule, _MEMORY * record.work + work
            record.gain = _MEMORY * record.gain + work * (run.objective != cost)
            rates = sum(each.gain / each.work for each in self.records)
            record.virtual_time += work / (_LEAST_SHARE + (record.gain / record.work / rates if rates else 0))


def _list_helps(run: Run) -> bool:
    """Where most jobs can be left out, choosing them counts most, and ruin and recreate does that better."""
    instance = run.instance
    few_machines = instance.machines <= _MOST_LIST_MACHINES
    return few_machines and bool(Omission.of(instance).allowed.mean() < 0.5)


class _TimedMoves:
    """Passes of `anneal`, which times jobs optimally where idle time pays, once the deadlines are met."""

    def __init__(self, run: Run, jobs: Jobs, schedule: Schedule, seed: int) -> None:
        self.run, self.jobs, self.seed, self.passes = run, jobs, seed, 0
        self.repair = RuinSearch(run, jobs, schedule, seed)

    def start_from(self, schedule: Schedule) -> None:
        """Every pass starts from the run's best."""

    def follow(self, guide: Guide) -> None:
        descend(self.run, guide.rounded(self.jobs, self.run.instance))

    def advance(self) -> None:
        if (schedule := self.run.schedule) is None:
            self.repair.advance()
        else:
            moves = _FIRST_MOVES * _GROWTH**self.passes * self.jobs.count
            anneal(self.run, schedule, int(moves), _HEAT, self.seed + self.passes)
            self.passes += 1
