"""Small late-jobs instances, and the optimum of a master-sequence model without a solver."""

import random

from stepcore import Instance
from stepcore.methods.papers.dauzere_peres_sevaux.model import Model
from stepcore.runtime.run import Run


def jobs(*rows):
    """Each row is (release, length, due, weight)."""
    release, length, due, weight = zip(*rows, strict=True)
    return Instance(length, objective="late-jobs", release_date=release, due_date=due, weight=weight)


def crowded(count, seed=0):
    """Instances whose windows overlap and nest, with ties, half of them unweighted."""
    for number in range(count):
        draws = random.Random(f"{seed} {number}")
        longest, latest, slack = (draws.choice(each) for each in ((2, 5, 9), (2, 8, 20), (1, 5, 14)))
        rows = []
        for _ in range(draws.randint(2, 7)):
            release, length = draws.randint(0, latest), draws.randint(1, longest)
            weight = draws.randint(1, 4) if number % 2 else 1
            rows.append((release, length, release + length + draws.randint(0, slack), weight))
        yield jobs(*rows)


def model_of(instance, **options):
    return Model.of(Run(instance), **options)


def model_optimum(model):
    """Follows the constraints literally, with the earliest end for each set of chosen jobs."""
    ends = {frozenset(): 0}
    columns = (model.job, model.length, model.earliest, model.delay, model.latest, model.advance)
    for job, length, earliest, delay, latest, advance in zip(*(c.tolist() for c in columns), strict=True):
        before, ends = ends, {}
        for chosen, end in before.items():
            for used in (0,) if job in chosen else (0, 1):
                start = max(end, earliest + delay * used)
                if start <= latest - advance * used:
                    key, after = (chosen | {job}, start + length) if used else (chosen, start)
                    ends[key] = min(ends.get(key, after), after)
    weights = model.weight.tolist()
    return model.cost(sum(weights) - max(sum(weights[job] for job in chosen) for chosen in ends))
