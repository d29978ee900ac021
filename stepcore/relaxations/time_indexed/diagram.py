"""The time-indexed model for several machines, on a diagram that knows each path's last job.

It has only the adjacent pairs that no swap improves, as the arc-time-indexed model of Pessoa et al. does.
Where costs are flat that leaves one order, and branching need not tell the others apart.
"""

from dataclasses import dataclass

import numpy as np

from stepcore.diagrams._filter import PathFilter, with_layers
from stepcore.diagrams._graph import Graph
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.problem import NO_DEADLINE, Instance, IntArray
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission
from stepcore.relaxations.time_indexed._machines import DiagramPaths
from stepcore.relaxations.time_indexed._tiles import Tiles
from stepcore.relaxations.time_indexed._unfold import unfold
from stepcore.relaxations.time_indexed.network import Windows
from stepcore.runtime.run import Run


@dataclass(frozen=True)
class Diagram:
    """Has the interface of `Network`. ``end`` is the completion time of each layer."""

    instance: Instance
    paths: DiagramPaths
    windows: Windows
    fixed_point: FixedPoint
    omission: IntArray
    end: IntArray
    least = offset = 0

    def __len__(self) -> int:
        return len(self.paths.graph)

    @classmethod
    def of(
        cls, run: Run, windows: Windows, rank: IntArray, multipliers: FloatArray, most_nodes: int
    ) -> "Diagram | None":
        """``None`` if it would have too many nodes, if its sums could overflow, or if the run ends first."""
        instance, omission = run.instance, Omission.of(run.instance)
        machines = min(instance.machines, instance.jobs)
        latest = windows.last_useful(instance)
        jobs = Jobs(instance, max(int(latest.max()), 1))
        takes = machines * (jobs.horizon // int(instance.processing_time.min())) + instance.jobs
        dearest = abs(instance.least_cost) + instance.most_cost - instance.least_cost
        dearest += int(np.abs(jobs.costs_at(jobs.cheapest_ends())).max())
        fixed_point = FixedPoint.for_paths(takes, dearest)
        if 4 * dearest >= fixed_point.limit:
            return None
        tiles = Tiles(jobs, fixed_point.scale, fixed_point.limit)
        tiles.fill(np.where(windows.earliest > latest, NO_DEADLINE, windows.earliest), latest)
        omitted = np.where(windows.optional, omission.cost, 0) * fixed_point.scale
        prices = np.maximum(
            fixed_point.prices(multipliers), np.where(windows.optional, -omitted, -NO_SOLUTION)
        )
        # The other machines cost at least the shortest path each.
        others = (machines - 1) * (tiles.evaluate(prices)[0] + int(prices.sum()))
        run.clock.expired(10 * tiles.work)
        graph = unfold(tiles, prices, run.cutoff * fixed_point.scale - others, rank, most_nodes, run.clock)
        return None if graph is None else cls.on(instance, graph, windows, fixed_point, omitted)

    @classmethod
    def on(
        cls, instance: Instance, graph: Graph, windows: Windows, fixed_point: FixedPoint, omission: IntArray
    ) -> "Diagram":
        layers = graph.layer_array()
        job = layers["job"]
        end = layers["label"] // instance.jobs + instance.processing_time[job]
        earliest, latest = np.full(instance.jobs, NO_DEADLINE), np.zeros(instance.jobs, np.int64)
        np.minimum.at(earliest, job[1:], end[1:])
        np.maximum.at(latest, job[1:], end[1:])
        floors = np.where(windows.optional, omission, fixed_point.limit)
        paths = DiagramPaths(graph, min(instance.machines, instance.jobs), floors, earliest <= latest)
        return cls(instance, paths, Windows(earliest, latest, windows.optional), fixed_point, omission, end)

    def narrowed(self, windows: Windows) -> "Diagram":
        job = self.paths.job
        inside = (windows.earliest[job] <= self.end) & (self.end <= windows.latest[job])
        return self.with_graph(with_layers(self.paths.graph, inside), windows)

    def fixed(self, prices: IntArray, slack: int) -> "Diagram":
        graph = self.paths.graph
        cheap = PathFilter(graph, prices, graph.evaluate(prices)[0] + slack).extract()
        return self.with_graph(cheap, self.windows.fixed(self.omission + prices, slack))

    def core(self, prices: IntArray, slack: int, size: int) -> "Diagram":
        """About so many nodes, on each job's cheapest paths. Its value is no bound."""
        graph = self.paths.graph
        return self.with_graph(PathFilter(graph, prices, graph.evaluate(prices)[0] + slack).core(size))

    def ends(self, arcs: IntArray) -> IntArray:
        return self.end[arcs]

    def with_graph(self, graph: Graph, windows: Windows | None = None) -> "Diagram":
        return self.on(self.instance, graph, windows or self.windows, self.fixed_point, self.omission)
