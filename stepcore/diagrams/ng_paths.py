"""Dynamic ng-paths, after Roberti and Mingozzi: a graph loses the short cycles that its best paths make."""

import numpy as np

from stepcore.diagrams._graph import Graph
from stepcore.diagrams._memory import with_memory
from stepcore.diagrams._split import Splitter
from stepcore.problem import IntArray
from stepcore.runtime.run import Run

# So many paths are looked at, under prices that are shaken by this share of the slack.
_SAMPLES, _NOISE = 30, 0.01
# A round adds about so many memories for each job, and no job keeps more than the last figure.
_NEW_PER_JOB, _MOST_KEPT = 1.0, 12
_MEMORY_BITS = 64
# A state and its arrival, with what the splitter needs to merge them.
_BYTES_PER_NODE = 130


class NgPaths:
    """``keeps[a, j]`` says that a path which remembers job j still does after job a.

    The graphs' labels are a time, times the number of jobs, plus the job.
    """

    def __init__(self, run: Run) -> None:
        jobs = run.instance.jobs
        self.run, self.keeps = run, np.zeros((jobs, jobs), bool)
        self.draws = np.random.RandomState(run.seed % 2**32)

    def tightened(
        self, graph: Graph, core: Graph, prices: IntArray, slack: int, most_nodes: int
    ) -> Graph | None:
        """The paths within ``slack`` of the best, without some cycles of the ``core``.

        ``None`` if there are none to remove, or if the graph would grow too large.
        """
        run, tracked = self.run, self._remember(self._cycles(core, prices, slack))
        if not tracked:
            return None
        bit = np.zeros(graph.jobs, np.uint64)
        bit[tracked] = np.uint64(1) << np.arange(len(tracked), dtype=np.uint64)
        limit, keep = graph.evaluate(prices)[0] + slack, (self.keeps * bit).sum(axis=1)
        most_nodes = min(most_nodes, run.bytes_left // _BYTES_PER_NODE)
        if (split := with_memory(graph, prices, limit, bit, keep, most_nodes, run.clock)) is None:
            return None
        merger = Splitter()
        merger.split(split, prices, [], limit)
        run.clock.expired(25 * split.work)
        return merger.extract(limit)

    def _cycles(self, core: Graph, prices: IntArray, slack: int) -> list[tuple[int, ...]]:
        """Each is a job and those before its return, the shortest first."""
        cycles: dict[tuple[int, ...], None] = {}
        for noise in self.draws.normal(0, _NOISE * slack, (_SAMPLES, core.jobs)):
            shaken = np.clip(prices + noise.astype(np.int64), -core.price_limit, core.price_limit)
            path, last_seen = (core.shortest_path(shaken) % core.jobs).tolist(), dict[int, int]()
            for place, job in enumerate(path):
                if job in last_seen:
                    cycles[tuple(path[last_seen[job] : place])] = None
                last_seen[job] = place
            self.run.clock.expired(50_000 + 2 * core.work)
        return sorted(cycles, key=len)

    def _remember(self, cycles: list[tuple[int, ...]]) -> list[int]:
        """Let the jobs within some cycles keep the job that returns, and list the jobs that do."""
        tracked: dict[int, None] = {}
        most = self.keeps.sum() + _NEW_PER_JOB * len(self.keeps)
        for job, *between in cycles:
            if self.keeps.sum() >= most or len(tracked) == _MEMORY_BITS:
                break
            if (self.keeps[between].sum(axis=1) - self.keeps[between, job] < _MOST_KEPT).all():
                self.keeps[between, job], tracked[job] = True, None
        return list(tracked)
