"""An exhaustive oracle, and seeded tiny instances to try it on.

Both work on the raw arguments of `Instance`, and share nothing with the package's costs or evaluator::

    for columns in brute_force.cases(method.scope, "ties", count=20):
        brute_force.check(columns, solve(Instance(**columns), method.name))
"""

import random
from itertools import pairwise

import numpy as np

from stepcore import Instance
from stepcore.problem import SUMS

ORDINARY = ("plain", "ties", "zero-costs", "few-jobs", "out-of-range", "common-factor")
HUGE = ("large", "huge-times", "huge-costs", "huge-both")
CORNERS = ORDINARY + HUGE

_LIMIT = 2**53
_NEVER = 2**61


def _value(columns, name, job, default=None):
    return columns[name][job] if name in columns else default


def cost(columns, job, end):
    """What the job costs if it completes at ``end``."""
    due, weight = _value(columns, "due_date", job), _value(columns, "weight", job, 1)
    match columns["objective"]:
        case "step":
            return max((price for jump, price in columns["steps"][job] if jump < end), default=0)
        case "late-jobs":
            return weight if end > due else 0
        case "tardiness":
            return weight * max(0, end - due)
        case "late-work":
            return weight * min(columns["processing_time"][job], max(0, end - due))
        case "earliness-tardiness":
            earliness = max(0, _value(columns, "due_from", job, due) - end)
            return weight * max(0, end - due) + columns["earliness_weight"][job] * earliness
        case "completion":
            return weight * end
        case "piecewise":
            begun = [piece for piece in columns["pieces"][job] if piece[0] < end]
            after, value, slope = begun[-1] if begun else (0, 0, 0)
            return value + slope * (end - after)
    raise ValueError(columns["objective"])


def allowed(columns, job, end):
    """Whether the job's release date and deadline let it complete at ``end``."""
    deadline = _value(columns, "deadline", job)
    released = end - columns["processing_time"][job] >= _value(columns, "release_date", job, 0)
    return released and (deadline is None or end <= deadline)


def _completion_times(columns):
    """Times that hold every completion of some optimal schedule.

    Costs are linear between dates, so a block of adjacent jobs can slide until one of them meets a date.
    """
    lengths = columns["processing_time"]
    dates = {0, *columns.get("release_date", ())}
    if columns["objective"] in ("earliness-tardiness", "piecewise"):
        dates.update(*(columns.get(name, ()) for name in ("due_date", "due_from", "deadline")))
        dates.update(piece[0] + side for job in columns.get("pieces", ()) for piece in job for side in (0, 1))
    dates.discard(None)
    if (last := max(dates) + sum(lengths)) < 300:
        return list(range(last + 1))
    sums = {0}
    for length in lengths:
        sums |= {total + length for total in sums}
    return sorted({max(date + sign * total, 0) for date in dates for total in sums for sign in (1, -1)})


def _one_machine_optima(columns):
    """The least cost of each subset of the jobs, by bit mask, on a machine of its own."""
    times, lengths = _completion_times(columns), columns["processing_time"]
    ending_at = [
        np.array([min(cost(columns, job, t), _NEVER) if allowed(columns, job, t) else _NEVER for t in times])
        for job in range(len(lengths))
    ]
    start = [np.searchsorted(times, np.array(times) - length, "right") - 1 for length in lengths]
    done_by = np.zeros((2 ** len(lengths), len(times)), np.int64)
    for subset in range(1, len(done_by)):
        best = _NEVER
        for last in range(len(lengths)):
            if subset >> last & 1:
                best = np.minimum(best, done_by[subset ^ 1 << last, start[last]] + ending_at[last])
        done_by[subset] = np.minimum.accumulate(best)
    return done_by[:, -1].tolist()


def optimum(problem):
    """The least cost of an `Instance` or its arguments, or ``None`` if infeasible. For up to 12 jobs."""
    columns = problem.columns() if isinstance(problem, Instance) else problem
    best = alone = _one_machine_optima(columns)
    for _ in range(min(columns.get("machines", 1), len(columns["processing_time"])) - 1):
        best = [
            min(alone[part] + best[subset ^ part] for part in range(subset + 1) if part & subset == part)
            for subset in range(len(alone))
        ]
    return best[-1] if best[-1] < _NEVER // 2 else None


def schedule_cost(columns, starts, machines):
    """The cost of a schedule, which must be feasible."""
    ends = [start + length for start, length in zip(starts, columns["processing_time"], strict=True)]
    assert all(allowed(columns, job, end) for job, end in enumerate(ends)), columns
    assert all(0 <= machine < columns.get("machines", 1) for machine in machines), columns
    for (machine, _, end), (other, start, _) in pairwise(sorted(zip(machines, starts, ends, strict=True))):
        assert machine != other or end <= start, columns
    return sum(cost(columns, job, end) for job, end in enumerate(ends))


def check(problem, result, proven=False):
    """Assert that all that a result says is true and, with ``proven``, that it settles the problem."""
    columns = problem.columns() if isinstance(problem, Instance) else problem
    return check_against(columns, result, optimum(columns), schedule_cost, proven)


def check_against(columns, result, best, schedule_cost, proven):
    context = f"{result} against the optimum {best} of {columns}"
    if proven:
        assert result.status == ("infeasible" if best is None else "optimal"), context
    if result.solution is None:
        assert result.objective is None and not result.schedule, context
        assert result.status == "unknown" or (result.status == "infeasible" and best is None), context
    else:
        starts, machines = result.solution.start.tolist(), result.solution.machine.tolist()
        assert best <= result.objective == schedule_cost(columns, starts, machines), context
        assert result.status == ("optimal" if result.objective == result.lower_bound else "feasible"), context
    if best is not None and result.lower_bound is not None:
        assert result.lower_bound <= best, context
    return best


def cases(scope, corner="plain", count=20, seed=0, most_jobs=6):
    """Arguments of ``count`` tiny instances in a `Scope`, taking its sum objectives in turn."""
    objectives = [objective for objective in scope.objectives if objective in SUMS]
    for number in range(count):
        draws = random.Random(f"{corner} {seed} {number}")
        objective = str(objectives[(number + seed) % len(objectives)])
        jobs = number % 2 if corner == "few-jobs" else draws.randint(max(most_jobs - 3, 2), most_jobs)
        yield Draw(draws, corner, objective, jobs).columns(scope)


def instances(scope, corner="plain", count=20, seed=0, most_jobs=6):
    return [Instance(**columns) for columns in cases(scope, corner, count, seed, most_jobs)]


class Draw:
    """Each time and cost is a small number of large units, give or take 1, so near ties stay common."""

    def __init__(self, draws, corner, objective, jobs):
        self.draws, self.corner, self.objective, self.jobs = draws, corner, objective, jobs
        self.most = 2 if corner == "ties" else 7
        self.time_unit = self.cost_unit = 1
        # The largest units at which the horizon and the total cost stay within the model's limits.
        most_time = 4 * (self.most + 1) * max(jobs, 2)
        most_cost = 4 * (self.most + 1) * max(jobs, 2)
        per_time = objective not in ("step", "late-jobs")
        room = _LIMIT // (most_time * most_cost) if per_time else _LIMIT // most_time
        if corner == "common-factor":
            self.time_unit = draws.choice((2, 3, 10))
        elif corner == "large":
            # Around the limits of 32-bit cells and of an LP solver's tolerances.
            self.cost_unit = 2 ** draws.randint(12, 32)
        elif corner == "huge-times":
            self.time_unit = room
        elif corner == "huge-costs":
            self.cost_unit = room
        elif corner == "huge-both":
            self.time_unit = 2**28 if per_time else room
            self.cost_unit = room // 2**28 if per_time else room

    def _noise(self, unit):
        return self.draws.randint(0, 1) if unit > 1 and self.corner in HUGE else 0

    def time(self, low, high):
        return self.draws.randint(low, high) * self.time_unit + self._noise(self.time_unit)

    def price(self):
        if self.corner == "zero-costs" and self.draws.random() < 0.6:
            return 0
        return self.draws.randint(1, self.most) * self.cost_unit + self._noise(self.cost_unit)

    def date(self, span):
        if self.corner == "ties":
            return self.draws.choice((span // 3, 2 * span // 3))
        if self.corner == "out-of-range" and self.draws.random() < 0.6:
            return self.draws.choice((-3, 0, 1, span, span + 1, 2 * span + 5))
        off_grid = self.corner == "common-factor" and self.draws.random() < 0.1
        return self.time(0, span) + off_grid

    def columns(self, scope):
        draws, jobs = self.draws, range(self.jobs)
        lengths = [self.time(1, self.most) for _ in jobs]
        if scope.equal_lengths_only or draws.random() < 0.1:
            lengths = lengths[:1] * self.jobs
        machines = draws.choice((1, 1, 2, 3)) if scope.parallel_machines else 1
        span = max(sum(lengths) // self.time_unit // machines, 2)
        columns = {"objective": self.objective, "processing_time": lengths, "machines": machines}
        releases = [0] * self.jobs
        if scope.release_dates and draws.random() < 0.6:
            latest = draws.choice((span // 2, span))
            columns["release_date"] = releases = [self.time(0, latest) for _ in jobs]
        if scope.deadlines and draws.random() < 0.4:
            lowest = -1 if self.corner == "out-of-range" else 0
            columns["deadline"] = [
                releases[job] + lengths[job] + self.time(lowest, span) if draws.random() < 0.6 else None
                for job in jobs
            ]
        return columns | self.costs(span + max(releases, default=0) // self.time_unit // 2)

    def costs(self, span):
        jobs = range(self.jobs)
        if self.objective == "step":
            return {"steps": [self._steps(span) for _ in jobs]}
        if self.objective == "piecewise":
            return {"pieces": [self._pieces(span) for _ in jobs]}
        unweighted = self.corner == "plain" and self.draws.random() < 0.2
        columns = {"weight": [1 if unweighted else self.price() for _ in jobs]}
        if self.objective != "completion":
            columns["due_date"] = [self.date(span) for _ in jobs]
        if self.objective == "earliness-tardiness":
            columns["earliness_weight"] = [self.price() for _ in jobs]
            if self.draws.random() < 0.4:
                columns["due_from"] = [due - self.time(0, 3) for due in columns["due_date"]]
        return columns

    def _steps(self, span):
        dues = sorted(self.date(span) for _ in range(self.draws.choice((0, 1, 2, 2, 3, 3))))
        totals = np.cumsum([self.price() for _ in dues], dtype=np.int64).tolist()
        return [list(step) for step in zip(dues, totals, strict=True)]

    def _pieces(self, span):
        """Jumps and slopes of either sign, and costs below zero too."""
        pieces = [
            [after, self.price() * self.draws.randint(-1, 3), self.price() * self.draws.randint(-1, 1)]
            for after in sorted(self.date(span) for _ in range(self.draws.randint(0, 3)))
        ]
        if pieces:
            pieces[-1][2] = abs(pieces[-1][2])
        return pieces
