"""Made-up stores, and what their reports hold."""

import csv
import json

import numpy as np

from stepcore import Instance, Machine, Schedule
from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.reading import reading
from stepcore.db.stored import instance_columns, schedule_columns
from stepcore.problem.decoding import left_shifted
from stepcore.report.data import read_results
from tests.store import run, write

ODD = r"</script><img src=x onerror=alert(1)>$x^$ & 50% #_\input{a}"


def week(weight, **read):
    """Two jobs from 08:00 on 1 March 2027. The second is two hours late, at a cost of 100 x ``weight``."""
    units = {"time_unit": "hours", "start": "2027-03-01T08:00"}
    instance = Instance([4, 2], names=["saw", ODD], due_date=[4, 4], weight=[1, 50 * weight], units=units)
    return instance, left_shifted(instance, [0, 1]), read


def workshop():
    """A saw that stops from 4 to 6, so that its job runs from 1 to 8. A third job is rejected, for 7."""
    instance = Instance(
        [{"Saw": 5}, {"Lathe": 3}, 50],
        names=["cut", "turn", ODD],
        machines=[Machine("Saw", breaks=[(4, 6)]), Machine("Lathe")],
        setup_time=[1, 0, 0],
        due_date=[8, 8, 8],
        rejection_cost=[None, None, 7],
    )
    return instance, Schedule(np.array([1, 0, 0]), np.array([0, 1, -1])), {}


def wordy():
    """Variants with long names, and `slow` of another suite, on instances with gaps of 0 to 25%."""
    names = [
        f"path-removal(ascent=subgradient, iterations=600, rules={rules})"
        for rules in ("all", "basic", "none")
    ]
    cases = {"tiny": (50, 50), "near": (1200, 1194), "third": (30000, 29900), "far": (800, 600)}
    return [
        run(instance, name, cost, bound, 1 + at, suite="wordy", solver="shop", proof=proof)
        for instance, (cost, bound) in cases.items()
        for at, name in enumerate([*names, "slow"])
        for proof in ["exact" if (instance, name) == ("far", "slow") else "trusted"]
    ]


# For each instance, its class and then the costs of anneal's two seeds, of descent and of greedy.
# greedy finds no schedule on the sixth and refuses the eighth. The seventh's best is 0, and the last's below.
STUDY = {
    "i1": ((20, 0.2), 100, 102, 104, 110),
    "i2": ((20, 0.2), 200, 200, 200, 220),
    "i3": ((20, 0.6), 101, 103, 100, 100),
    "i4": ((20, 0.6), 50, 50, 51, 68),
    "i5": ((100, 0.2), 1000, 1020, 1060, 1060),
    "i6": ((100, 0.2), 10, 10, 16, None),
    "i7": ((100, 0.6), 0, 0, 3, 0),
    "i8": ((100, 0.6), -100, -98, -93, None),
}


def write_study(folder):
    entries, runs, classes = [("anneal", 0), ("anneal", 1), ("descent", 0), ("greedy", 0)], [], []
    for name, ((jobs, tf), *costs) in STUDY.items():
        for (method, seed), cost in zip(entries, costs, strict=True):
            stop = "refused" if (name, method) == ("i8", "greedy") else "finished"
            runs.append(run(name, method, cost, None, suite="study", kind="heuristic", seed=seed, stop=stop))
        parameters = json.dumps({"tf": tf, "jobs": jobs, "rdd": 1})
        classes.append(
            {"suite": "study", "instance": name, "family": "step", "instance_parameters": parameters}
        )
    write(folder, "study", runs, readings=classes)


def write_tables(folder, name, tables, suite="tables"):
    """Store each ``name: (instance, schedule, reading)`` as a job table that ``auto`` has solved."""
    runs, readings = [], []
    for table, (instance, schedule, read) in tables.items():
        columns, found = instance_columns(instance), schedule_columns(instance, schedule)
        same = {"suite": suite, "instance": table, "instance_hash": columns["instance_hash"]}
        runs.append(run(table, "auto", found["objective"], found["objective"]) | same | found)
        readings.append(same | columns | {"file": f"{table}.csv"} | read)
    write(folder, name, runs, readings=readings)


def results(folder, runs, view="seed_results"):
    write(folder, "all", runs)
    load(folder)
    with reading(folder / DATABASE) as connection:
        return read_results(connection, view=view)


def rows(table):
    """The rows of a table, or of its CSV file, by their first cell."""
    text = table.csv() if hasattr(table, "csv") else table.read_text(encoding="utf-8")
    return {next(iter(row.values())): row for row in csv.DictReader(text.splitlines())}


def files(folder):
    return {path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*.*")}


def rewritten(before, after):
    """The pages, such as ``suites/tables``, that have a file which is new or was written again."""
    return {"/".join(name.split("/")[:2]) for name in after if after[name] != before.get(name)}
