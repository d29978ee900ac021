import numpy as np

from stepcore.methods.ssdp._chains import unfold
from stepcore.methods.ssdp._tiles import Tiles
from stepcore.methods.ssdp.warm_prices import multipliers_of
from stepcore.problem import IntArray, Schedule
from stepcore.search._dual import Ascent
from stepcore.search._jobs import Jobs
from stepcore.search.moves import typical_step
from stepcore.search.prices import FixedPoint
from stepcore.search.refinement import Refinement
from stepcore.search.run import Run, Stop


def sublimate(run: Run, jobs: Jobs, schedule: Schedule) -> None:
    instance, lengths = run.instance, run.instance.processing_time
    fixed_point = FixedPoint(2**10, 2**40)
    scale = fixed_point.scale
    tiles = Tiles(jobs, scale, fixed_point.limit)
    tiles.fill(instance.release_date + lengths, np.minimum(instance.deadline, instance.horizon))
    step = typical_step(jobs, schedule.start + lengths, int(lengths.mean()))
    ascent = Ascent(fixed_point.prices(multipliers_of(instance, jobs, schedule)), 0.3 * step * scale)
    run.rule_out(fixed_point.bound(ascent.run(tiles, 300, run.cutoff * scale, run.clock)) - 1)

    def offer(labels: IntArray) -> None:
        starts, order = np.divmod(labels, instance.jobs)
        run.offer(Schedule.on_one_machine(starts[np.argsort(order)]))

    refinement, budget = Refinement(run, fixed_point, 0.3 * step, offer), 50_000
    rank = np.argsort(np.argsort(instance.due_date, kind="stable"))
    while not run.done:
        graph = unfold(tiles, ascent.prices, run.cutoff * scale, rank, refinement.most_nodes // 2, run.clock)
        if not run.done and (graph is None or budget > refinement.most_nodes):
            run.halt(Stop.MEMORY_LIMIT)
        if graph is not None:
            refinement.search(graph, ascent.prices, run.cutoff, budget)
        budget *= 4
