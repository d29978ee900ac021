"""Shops with shifts, set-ups, precedences, unrelated machines and rejection. Times are minutes."""

from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import SUMS, Instance, Machine, Objective, Units

FEATURES = ("breaks", "no-pause", "setups", "precedences", "unrelated-machines", "rejection")

_DAY, _FAMILIES, _MOST_JOBS = 1440, "ABCDE", 100_000
# Monday to Friday, 06:00 to 14:00 and 14:30 to 22:00.
_SHIFTS = [
    (day * _DAY + begin, day * _DAY + end) for day in range(5) for begin, end in ((360, 840), (870, 1320))
]


def generate(
    draws: np.random.RandomState,
    *,
    jobs: int = 25,
    machines: int = 3,
    objective: str = "tardiness",
    features: str = "all",
) -> Instance:
    """Lengths are uniform on 15..180. ``features`` is ``all``, or names joined by ``+``.

    With S the time that the jobs fill, releases are uniform on 0..S/3, and each job is due up to S/2 after
    it could first end.

    - ``breaks``: two shifts on weekdays. ``no-pause``: the same, and a third of the jobs cannot pause.
    - ``setups``: five families, with changeovers of 5 to 45.
    - ``precedences``: a third of the jobs follow one that is released earlier.
    - ``unrelated-machines``: a machine runs two thirds of the jobs, at 0.75 to 1.5 times their length.
    - ``rejection``: half of the jobs may be rejected, unless the objective takes no rejection.
    """
    has = set(FEATURES if features == "all" else features.split("+"))
    if not has <= set(FEATURES):
        raise InputError(f"the shop family's features are all, or some of {'+'.join(FEATURES)}")
    if not (1 <= jobs <= _MOST_JOBS and 1 <= machines <= 100):
        raise InputError(f"the shop family needs 1 to {_MOST_JOBS:,} jobs, and 1 to 100 machines")
    lengths, weight = draws.randint(15, 181, jobs, dtype=np.int64), draws.randint(1, 11, jobs, dtype=np.int64)
    stops = bool(has & {"breaks", "no-pause"})
    span = (int(lengths.sum()) + 15 * jobs * ("setups" in has)) // machines * (3 if stops else 2) // 2
    release = np.sort(draws.randint(0, span // 3 + 1, jobs, dtype=np.int64))
    due = release + lengths + draws.randint(0, span // 2 + 1, jobs, dtype=np.int64)
    names, machine_names = [f"J{job + 1}" for job in range(jobs)], [f"M{k + 1}" for k in range(machines)]

    columns: dict[str, Any] = {"processing_time": lengths}
    if "no-pause" in has:
        columns["pause"] = draws.random_sample(jobs) > 1 / 3
    if "setups" in has:
        columns["family"] = draws.choice(list(_FAMILIES), jobs)
        columns["setups"] = [
            (a, b, draws.randint(5, 46)) for a in (None, *_FAMILIES) for b in _FAMILIES if a != b
        ]
    if "precedences" in has:
        columns["after"] = [
            [names[draws.randint(job)]] if job and not draws.randint(3) else [] for job in range(jobs)
        ]
    if "unrelated-machines" in has:
        allowed = draws.random_sample((jobs, machines)) < 2 / 3
        allowed[np.arange(jobs), draws.randint(machines, size=jobs)] = True
        table = lengths[:, None] * draws.randint(75, 151, (jobs, machines)) // 100 * allowed
        columns["processing_time"] = [
            {name: p for name, p in zip(machine_names, row, strict=True) if p} for row in table.tolist()
        ]
    if "rejection" in has and objective in SUMS:
        late = {Objective.STEP.value: 3, Objective.LATE_JOBS.value: 1}.get(objective, span // 5 + 1)
        columns["rejection_cost"] = [w * late if draws.randint(2) else None for w in weight.tolist()]
    return Instance(
        objective=objective,
        names=names,
        machines=[Machine(name, shifts=_SHIFTS * stops, period=7 * _DAY * stops) for name in machine_names],
        release_date=release,
        due_date=due,
        weight=weight,
        earliness_weight=draws.randint(1, 3, jobs),
        steps=[
            [(d, 2 * w), (d + span // 5 + 1, 5 * w)]
            for d, w in zip(due.tolist(), weight.tolist(), strict=True)
        ],
        units=Units(time_unit="minutes"),
        **columns,
    )
