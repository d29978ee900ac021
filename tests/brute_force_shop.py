"""An exhaustive oracle for shops, which steps through time tick by tick, and seeded tiny shops to try it on.

Like `brute_force`, it works on the raw arguments of `Instance`::

    for columns in brute_force_shop.cases(20):
        brute_force_shop.check(columns, solve(Instance(**columns)))
"""

import json
import math
import random
from functools import cache
from itertools import count, product

from stepcore import InputError, Instance, Objective
from tests import brute_force

FEATURES = ("breaks", "shifts", "no-pause", "setups", "after", "reject", "unrelated", "release", "deadline")
PERIOD = 12


class Rules:
    def __init__(self, columns):
        self.columns, self.machines = columns, columns["machines"]
        self.jobs = range(len(columns["processing_time"]))
        self.total = max if columns["objective"] in ("makespan", "max-lateness") else sum
        self.changeover = {(before, after): time for before, after, time in columns.get("setups", ())}
        self.after = [{int(name) - 1 for name in self.of(job, "after", ())} for job in self.jobs]
        self.span = cache(self.span)

    def of(self, job, name, default=None):
        value = self.columns[name][job] if name in self.columns else None
        return default if value is None else value

    def works(self, machine, tick):
        given = self.machines[machine]
        stopped = any(
            a <= tick < b for a, b in [(0, given.get("available_from", 0)), *given.get("breaks", ())]
        )
        return not stopped and any((tick - a) % PERIOD < b - a for a, b in given.get("shifts", [(0, PERIOD)]))

    def length(self, job, machine):
        name, work = self.machines[machine]["name"], self.of(job, "processing_time")
        if name not in self.of(job, "eligible", [name]):
            return None
        return (
            work.get(name)
            if isinstance(work, dict)
            else math.ceil(work / self.machines[machine].get("speed", 1))
        )

    def family(self, job):
        return self.of(job, "family", str(job + 1))

    def span(self, job, machine, previous, begin):
        """The start, end and cost of a job whose set-up begins at a tick, or ``None`` if it may not."""
        length, family = self.length(job, machine), self.family(job)
        if length is None or begin < self.of(job, "release_date", 0) or not self.works(machine, begin):
            return None
        setup = self.changeover.get((previous, family), 0) + self.of(job, "setup_time", 0) * (
            previous != family
        )
        working = (tick for tick in count(begin) if self.works(machine, tick))
        ticks = [next(working) for _ in range(setup + length)]
        end = ticks[-1] + 1
        if end > self.of(job, "deadline", end) or not (
            self.of(job, "pause", True) or end - begin == len(ticks)
        ):
            return None
        if self.total is max:
            return ticks[setup], end, end - self.of(job, "due_date", 0)
        return (
            ticks[setup],
            end,
            brute_force.cost(self.columns | {"processing_time": {job: length}}, job, end),
        )

    def settled(self):
        """From this tick on, waiting a whole period never pays."""
        dates = [0, *self.columns.get("release_date", ())]
        for machine in self.machines:
            dates += [machine.get("available_from", 0), *(end for _, end in machine.get("breaks", ()))]
        if self.columns["objective"] in ("earliness-tardiness", "piecewise"):
            dates += self.columns.get("due_date", ())
            dates += [piece[0] + 1 for job in self.columns.get("pieces", ()) for piece in job]
        return max(dates)


def optimum(columns):
    """The least cost, or ``None`` if there is no schedule. For about five short jobs."""
    return _optimum(json.dumps(columns))


@cache
def _optimum(text):
    rules = Rules(json.loads(text))
    period = PERIOD if any("shifts" in machine for machine in rules.machines) else 1
    # A state holds the jobs begun and, for each machine, its family, its job and that job's ticks to go.
    idle = tuple((machine.get("family"), None, 0) for machine in rules.machines)
    states = {(frozenset(), idle): 0 if rules.total is sum else -math.inf}
    best, seen, settled = math.inf, {}, rules.settled()
    for tick in count():
        for machine in range(len(idle)):
            for (begun, busy), cost in list(states.items()):
                done = begun - {job for _, job, _ in busy}
                for job in rules.jobs if busy[machine][1] is None else ():
                    if (
                        job not in begun
                        and rules.after[job] <= done
                        and (span := rules.span(job, machine, busy[machine][0], tick))
                    ):
                        now = (
                            *busy[:machine],
                            (rules.family(job), job, span[1] - tick),
                            *busy[machine + 1 :],
                        )
                        _keep(states, (begun | {job}, now), rules.total((cost, span[2])))
        following = {}
        for (begun, busy), cost in states.items():
            prices = [rules.of(job, "rejection_cost", math.inf) for job in rules.jobs if job not in begun]
            best = min(best, cost + sum(prices))
            state = (
                begun,
                tuple(
                    (family, job, left - 1) if left > 1 else (family, None, 0) for family, job, left in busy
                ),
            )
            if prices and (tick < settled or _keep(seen, (state, tick % period), cost)):
                _keep(following, state, cost)
        if not (states := following):
            return None if best == math.inf else best


def _keep(table, key, cost):
    better = key not in table or cost < table[key]
    if better:
        table[key] = cost
    return better


def schedule_cost(columns, starts, machines):
    """The cost of a schedule, or ``None`` if it breaks a rule."""
    rules, ends, costs = Rules(columns), {}, []
    last = [(0, machine.get("family")) for machine in rules.machines]
    for job in sorted(rules.jobs, key=starts.__getitem__):
        if machines[job] < 0:
            costs.append(rules.of(job, "rejection_cost"))
            continue
        if not rules.after[job] <= ends.keys():
            return None
        machine, (free, family) = machines[job], last[machines[job]]
        start = next(tick for tick in count(starts[job]) if rules.works(machine, tick))
        begins = range(max([free, *(ends[other] for other in rules.after[job])]), starts[job] + 1)
        spans = [
            span for begin in begins if (span := rules.span(job, machine, family, begin)) and span[0] == start
        ]
        if not spans:
            return None
        ends[job], last[machine] = spans[0][1], (spans[0][1], rules.family(job))
        costs.append(spans[0][2])
    return None if None in costs else rules.total(costs)


def check(columns, result, proven=False):
    """Assert that all that a result says is true and, with ``proven``, that it settles the problem."""
    return brute_force.check_against(columns, result, optimum(columns), schedule_cost, proven)


def cases(number, seed=0, jobs=4, features=FEATURES, objectives=tuple(Objective), share=0.45):
    """Arguments of tiny shops, each with a random mixture of the features."""
    for index in range(number):
        objective = str(objectives[(index + seed) % len(objectives)])
        for attempt in count():
            draws = random.Random(f"shop {seed} {index} {attempt}")
            columns = _draw(
                draws, objective, range(jobs), {each for each in features if draws.random() < share}
            )
            try:
                Instance(**columns)
                break
            except InputError as error:
                assert "fits no shift" in str(error) or "no machine can run" in str(error), error
        yield columns


def _draw(draws, objective, jobs, has):
    def some(chance):
        return draws.random() < chance

    machines = [{"name": name} for name in "XYZ"[: draws.choice((1, 1, 2, 2, 2, 3))]]
    names = [machine["name"] for machine in machines]
    lengths = [draws.randint(1, 4) for _ in jobs]
    span = sum(lengths) * 3 // 2 // len(machines) + 2
    columns = {"objective": objective, "machines": machines, "processing_time": lengths}
    if objective != "makespan":
        costs = brute_force.Draw(draws, "plain", objective, len(jobs)).costs(span)
        columns |= {"due_date": costs["due_date"]} if objective == "max-lateness" else costs
    calendar, shared = {}, some(0.5)
    for machine in machines:
        if not (shared and calendar):
            calendar = _calendar(draws, has, span)
        machine |= calendar
    if "no-pause" in has:
        columns["pause"] = [some(0.4) for _ in jobs]
    if "setups" in has:
        if some(0.7):
            columns["family"] = [draws.choice(("A", "A", "B", "C", None)) for _ in jobs]
            machines[0] |= {"family": draws.choice("AB")} if some(0.3) else {}
        families = ["A", "B", "C", *(str(job + 1) for job in jobs)]
        if some(0.8):  # Long changeovers beside short detours break the triangle inequality.
            pairs = product([None, *families], families)
            columns["setups"] = [[*pair, draws.choice((1, 1, 2, 5))] for pair in pairs if some(0.6)]
        if some(0.4):
            columns["setup_time"] = [draws.randint(0, 2) for _ in jobs]
    if "after" in has:
        order = draws.sample(jobs, len(jobs))
        columns["after"] = [
            [str(other + 1) for other in order[: order.index(job)] if some(0.3)] for job in jobs
        ]
    if "reject" in has and objective not in ("makespan", "max-lateness"):
        columns["rejection_cost"] = [draws.randint(0, 15) if some(0.7) else None for _ in jobs]
    if "unrelated" in has:
        columns["processing_time"] = [
            {name: draws.randint(1, 5) for name in names if some(0.8)} if some(0.5) else length
            for length in lengths
        ]
        columns["eligible"] = [[draws.choice(names)] if some(0.2) else None for _ in jobs]
        machines[-1] |= {"speed": draws.choice((0.5, 2))} if some(0.3) else {}
    releases = [draws.randint(0, span // 2) * ("release" in has) for _ in jobs]
    if "deadline" in has:
        columns["deadline"] = [
            release + draws.randint(3, span + 8) if some(0.5) else None for release in releases
        ]
    return columns | {"release_date": releases}


def _calendar(draws, has, span):
    calendar = {}
    if "breaks" in has:
        begins = [draws.randint(-1, span + 3) for _ in range(draws.randint(1, 3))]
        calendar["breaks"] = [[begin, begin + draws.randint(1, 3)] for begin in begins]
        calendar["available_from"] = draws.choice((0, 0, 2))
    if "shifts" in has:
        begins = [draws.randint(-3, PERIOD) for _ in range(draws.randint(1, 2))]
        calendar |= {"shifts": [[begin, begin + draws.randint(3, 8)] for begin in begins], "period": PERIOD}
    return calendar
