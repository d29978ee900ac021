"""The stages on the time grid: a relaxation that knows only the time, then graphs that know the last job."""

import numpy as np

from stepcore.diagrams._graph import Graph
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.heuristics.construction import near
from stepcore.heuristics.local_search import descend
from stepcore.heuristics.moves import typical_step
from stepcore.methods.anytime import Anytime
from stepcore.methods.ssdp import tuning
from stepcore.methods.ssdp.graph_search import GraphSearch
from stepcore.problem import Instance, IntArray
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed._tiles import BYTES_PER_TILE, TIMES_PER_TILE, Tiles
from stepcore.relaxations.time_indexed._unfold import BYTES_PER_NODE, unfold
from stepcore.relaxations.time_indexed.sifting import Sifting, TileFilter, passes_per_round
from stepcore.relaxations.time_indexed.warm_start import multipliers_of
from stepcore.runtime.run import Run, Stop


def tiles_needed(instance: Instance, earliest: IntArray, latest: IntArray) -> float:
    """With the room for the values at each time counted as tiles too."""
    return (
        float(np.maximum(latest - earliest, 0).sum(dtype=np.float64)) / TIMES_PER_TILE + instance.horizon / 2
    )


def fitting_prices(run: Run, jobs: Jobs, tiles: float) -> FixedPoint | None:
    """The fixed point for the time grid, or ``None`` if the grid is too large or its sums could overflow."""
    instance = run.instance
    if instance.jobs > tuning.MOST_JOBS or tiles > min(
        tuning.MOST_TILES, run.bytes_left / (3 * BYTES_PER_TILE)
    ):
        return None
    # A relaxed path may repeat the shortest job throughout, and a price may pass any cost.
    takes = instance.horizon // int(instance.processing_time.min()) + instance.jobs
    dearest = (
        int(np.abs(jobs.costs_at(jobs.cheapest_ends())).max()) + instance.most_cost - instance.least_cost
    )
    fixed_point = FixedPoint.for_paths(takes, dearest)
    return fixed_point if 4 * dearest < fixed_point.limit else None


class Sublimation:
    """Every schedule that beats the run's completes each job within ``windows``."""

    def __init__(self, anytime: Anytime, fixed_point: FixedPoint, windows: tuple[IntArray, IntArray]) -> None:
        run, jobs, self.anytime, self.windows = anytime.run, anytime.jobs, anytime, windows
        self.run, self.jobs, self.fixed_point, self.schedule = run, jobs, fixed_point, anytime.schedule
        self.lengths = run.instance.processing_time
        self.mean_length = int(self.lengths.mean())
        self.dominance = Dominance.of(run.instance)
        self.step = tuning.FIRST_STEP * typical_step(jobs, self._ends(), self.mean_length) * fixed_point.scale
        # A graph on this many tiles has a few jobs to choose from at each time.
        self.probe_size = int(self.lengths.sum())

    def until_done(self, coarse: FloatArray | None = None) -> None:
        """``coarse`` are the multipliers of a coarser grid, which has also found what the probes would."""
        run = self.run
        stage = self._first_stage(coarse)
        if coarse is None or not np.allclose(stage.prices, self.fixed_point.prices(coarse), rtol=0.01):
            self._raise_bound(stage)
        run.multipliers = self.fixed_point.multipliers(stage.prices)
        search = GraphSearch(run, self.jobs, self.fixed_point, self.dominance, self.step)

        # A better schedule keeps the whole graph small, and graphs on the best tiles find one sooner.
        size = self.probe_size
        while (
            coarse is None
            and not stage.over
            and len(stage.filtered) > max(tuning.PROBE_GROWTH * size, tuning.PROBED_TILES)
        ):
            if (graph := self._unfold(stage.filtered.core(size), stage.prices, run.cutoff)) is None:
                break
            cutoff = run.cutoff
            search.probe(graph, stage.prices)
            if run.cutoff < cutoff:
                stage.look()
            size *= tuning.PROBE_GROWTH

        # If the whole graph does not fit, a lower target still raises the bound.
        target = run.cutoff
        while not run.done:
            assert run.lower_bound is not None
            if (graph := self._unfold(stage.relaxation, stage.prices, target)) is not None:
                search.exhaust(graph, stage.prices, target)
                break
            if target <= run.lower_bound:
                break
            target = (run.lower_bound + target) // 2
        if not run.done:
            run.halt(Stop.MEMORY_LIMIT)

    def _first_stage(self, coarse: FloatArray | None) -> Sifting[Tiles, TileFilter]:
        run, instance, fixed_point = self.run, self.run.instance, self.fixed_point
        tiles = Tiles(self.jobs, fixed_point.scale, fixed_point.limit)
        earliest, latest = self.dominance.windows(instance)
        tiles.fill(np.maximum(earliest, self.windows[0]), np.minimum(latest, self.windows[1]))
        run.clock.expired(10 * tiles.work)
        guesses = [
            -self.jobs.costs_at(self.jobs.cheapest_ends()).astype(np.float64),
            multipliers_of(instance, self.jobs, run.schedule or self.schedule),
            *(each for each in (run.multipliers, coarse) if each is not None),
        ]
        prices = max(map(fixed_point.prices, guesses), key=lambda each: tiles.evaluate(each)[0])
        ascent = RAlgorithm(prices, self.step, self.lengths / self.lengths.mean())
        ascent.run(tiles, tuning.FIRST_PASSES, run.cutoff * fixed_point.scale, run.clock)
        core_size = int(tuning.FIRST_CORE_SHARE * len(tiles)) + 1
        return Sifting(run, fixed_point, tiles, self._sift, ascent, core_size, run.cutoff)

    def _raise_bound(self, stage: Sifting[Tiles, TileFilter]) -> None:
        for rounds in range(1, tuning.MOST_ROUNDS + 1):
            if stage.over or len(stage.filtered) < self.probe_size:
                break
            core_size = stage.core_size
            gain = stage.advance(passes_per_round(self.jobs.count))
            stuck = gain == 0 and stage.core_size == core_size
            last = stuck or (rounds >= tuning.FEWEST_ROUNDS and gain < tuning.LEAST_GRID_GAIN * stage.gap)
            if not stage.over and (last or (rounds % 2 == 0 and gain < stage.gap)):
                descend(self.run, near(self.run.instance, stage.filtered.favourite_ends))
            if last:
                break
        stage.look()

    def _sift(self, tiles: Tiles, prices: IntArray, limit: int) -> TileFilter:
        return TileFilter(tiles, prices, limit, self._ends(), self.mean_length)

    def _ends(self) -> IntArray:
        return (self.run.schedule or self.schedule).start + self.lengths

    def _unfold(self, tiles: Tiles, prices: IntArray, target: int) -> Graph | None:
        run = self.run
        most_nodes = min(run.bytes_left // BYTES_PER_NODE, tuning.MOST_NODES)
        return unfold(
            tiles, prices, target * self.fixed_point.scale, self.dominance.rank, most_nodes, run.clock
        )
