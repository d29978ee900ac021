"""Order books as planners keep them: lengths in seconds, few products, and due dates on whole days."""

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import SUMS, Instance, Objective
from stepcore.problem.limits import MAX_JOBS

_HOUR, _DAY = 3600, 86_400


def generate(
    draws: np.random.RandomState,
    *,
    jobs: int = 150,
    machines: int = 1,
    objective: str = "tardiness",
    products: int = 8,
    released: bool = True,
    deadlines: float = 0.1,
) -> Instance:
    """A job is 1, 2, 4 or 6 batches of a product, whose batch takes 10 minutes to 2 hours.

    Orders are ``released`` on the days of the first half of the time that they fill, and are due up to
    half of it later. Weights are 1, 2 or 5. A share ``deadlines`` of the jobs has one, and all can be met.
    """
    objectives = [each for each in SUMS if each is not Objective.PIECEWISE]
    if objective not in objectives:
        raise InputError(f"the planner family takes the objectives {', '.join(objectives)}")
    if not (1 <= jobs <= MAX_JOBS and machines >= 1 and products >= 1 and 0 <= deadlines <= 1):
        raise InputError(
            f"the planner family needs 1 to {MAX_JOBS:,} jobs, a machine, a product, and 0 <= deadlines <= 1"
        )
    batch = draws.randint(_HOUR // 6, 2 * _HOUR + 1, products, dtype=np.int64)
    lengths = draws.choice(batch, jobs) * draws.choice((1, 1, 2, 2, 4, 6), jobs)
    half = max(int(lengths.sum()) // machines // _DAY // 2, 1)
    release = draws.randint(0, half, jobs, dtype=np.int64) * _DAY * released
    due = release + draws.randint(1, half + 1, jobs, dtype=np.int64) * _DAY
    weight = draws.choice((1, 1, 1, 2, 2, 5), jobs)

    # The jobs in order of release, dealt out to the machines in turn, meet every deadline.
    ends, free = [0] * jobs, [0] * min(machines, jobs)
    for place, job in enumerate(np.argsort(release, kind="stable").tolist()):
        ends[job] = free[place % machines] = max(free[place % machines], release[job]) + lengths[job]
    deadline = np.maximum(due, (np.array(ends) // _DAY + 1) * _DAY).tolist()
    return Instance(
        lengths,
        objective=objective,
        names=(f"J{number}" for number in range(1, jobs + 1)),
        machines=machines,
        release_date=release,
        deadline=[end if draws.random_sample() < deadlines else None for end in deadline],
        due_date=due,
        weight=weight * (4 if objective == Objective.EARLINESS_TARDINESS else 1),
        earliness_weight=np.ones(jobs, np.int64),
        steps=[
            [(d + days * _DAY, w * cost) for days, cost in ((0, 1), (2, 3), (7, 8))]
            for d, w in zip(due.tolist(), weight.tolist(), strict=True)
        ],
    )
