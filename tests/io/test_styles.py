"""Random problems, written in random mixtures of planners' styles, come back as the same problem."""

import csv
import io
import random
from collections import Counter
from datetime import datetime, time, timedelta
from fractions import Fraction

import pytest

from stepcore import InputError

START = datetime(2027, 3, 1, 6)
WORDS = {1: "Low", 3: "Medium", 8: "High"}


def random_jobs(draws):
    """Name, minutes of work, minutes until it is due (if it is), and weight."""
    return [
        (
            f"{draws.choice(('A-', 'Gehäuse ', 'WO'))}{number}",
            6 * draws.randint(1, 300),
            6 * draws.randint(1, 5000) if number == 0 or draws.random() < 0.9 else None,
            draws.choice(list(WORDS)),
        )
        for number in range(draws.randint(2, 7))
    ]


# A style is its headers, what writes a value under them, and the cause for which it may be refused.
def length_style(draws, *, typed):
    styles = [
        (["Duration (min)"], lambda m: [m]),
        (["Est. Hours"], lambda m: [m / 60]),
        (["Length", "Width", "Hours"], lambda m: [1200, 300, m / 60]),
        (["Duration (mm:ss)"], lambda m: [f"{m}:00"]),
        (["Run time (h.mm)"], lambda m: [float(f"{m // 60}.{m % 60:02}")]),
        (["Duration"], lambda m: [timedelta(minutes=m) if typed else f"{m // 60}:{m % 60:02}"]),
        (["Time"], lambda m: [f"{m // 60} h {m % 60} min"]),
        (["Duration", "Unit"], lambda m: draws.choice(([m, "min"], [m / 60, "h"], [m * 60, "s"]))),
        (["Qty", "Minutes each"], lambda m: [m // 3, 3]),
        (["Quantity", "Rate (pcs/h)"], lambda m: [m * 2, 120]),
    ]
    return *draws.choice(styles), None


def due_style(draws, *, typed):
    def dated(write):
        return lambda minutes: write(START + timedelta(minutes=minutes))

    styles = [
        (["Due (min)"], lambda m: [m], None),
        (["Due (h)"], lambda m: [m / 60], None),
        (["Required date"], dated(lambda d: [d if typed else d.isoformat()]), None),
        (["Due date", "Due time"], dated(lambda d: [d.date(), d.time() if typed else f"{d:%H%M}"]), None),
        (["Due", "Time"], dated(lambda d: [f"{d:%d.%m.%Y}", f"{d:%I:%M %p}"]), None),
        (["Promise date"], dated(lambda d: [f"{d:%a} {d.day} {d:%b %H:%M}"]), None),
        (["Due date"], dated(lambda d: [int(f"{d:%Y%m%d%H%M}")]), None),
        (["Due date"], dated(lambda d: [(d - datetime(1899, 12, 30)) / timedelta(days=1)]), None),
        (["Due date"], dated(lambda d: [f"{d:%m/%d/%Y %H:%M}"]), "--date-order"),
    ]
    return draws.choice(styles)


def weight_style(draws, options):
    styles = [
        (["Lateness weight"], lambda w: [w], None),
        (["Penalty (€/h)"], lambda w: [w * 60], None),
        (["Priority"], lambda w: [WORDS[w]], ",".join(f"{word}={w}" for w, word in WORDS.items())),
        (["Priority (1=highest)"], lambda w: [3 - list(WORDS).index(w)], "1=8,2=3,3=1"),
    ]
    headers, write, weights = draws.choice(styles)
    if weights and draws.random() < 0.2:
        return headers, write, "--weights"
    options["weights"] = weights
    return headers, write, None


def table_of(draws, jobs, options, *, typed):
    styles = [
        ([draws.choice(("Order", "Job", "WO #"))], lambda name: [name], None),
        length_style(draws, typed=typed),
        due_style(draws, typed=typed),
        weight_style(draws, options),
    ]
    order = [0, *draws.sample([1, 2, 3], 3)]
    header = [title for at in order for title in styles[at][0]]
    rows = [
        [
            cell
            for at in order
            for cell in ([None] * len(styles[at][0]) if job[at] is None else styles[at][1](job[at]))
        ]
        for job in jobs
    ]
    if draws.random() < 0.3:
        options["where"] = draws.choice(("Status=Open", "Status!=Done"))
        header, rows = [*header, "Status"], [[*row, "Open"] for row in rows]
        rows.insert(draws.randrange(len(rows)), ["Old", *rows[0][1:-1], "Done"])
    elif draws.random() < 0.4:
        count = draws.randint(1, len(jobs))
        sums = styles[1][1](sum(job[1] for job in jobs[:count]))
        cells = {0: ["Acme Total"], 1: sums}
        rows.insert(count, [cell for at in order for cell in cells.get(at, [None] * len(styles[at][0]))])
    top = [header]
    if draws.random() < 0.3:  # Headers broken over two rows.
        parts = [title.rpartition(" ") if title != "WO #" else ("", "", title) for title in header]
        top = [
            [first or last for first, _, last in parts],
            [last if first else None for first, _, last in parts],
        ]
    rows = [*top, *rows]
    if len(top) == 1 and draws.random() < 0.15:
        rows = list(map(list, zip(*rows, strict=True)))
    elif draws.random() < 0.3:
        rows = [["Orders, week 9"], [], *rows]
    return rows, [style[2] for style in styles if style[2]]


def as_text(draws, rows):
    delimiter = draws.choice(",;\t")
    mark = "," if delimiter == ";" else "."
    cells = ([str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows)
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(cells)
    return text.getvalue().encode(draws.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252")))


@pytest.mark.parametrize(("kind", "count"), [("text", 400), ("xlsx", 30), ("xls", 30), ("ods", 60)])
def test_any_mixture_of_styles_is_the_same_problem_or_names_its_cause(reading, workbook, kind, count):
    outcomes = Counter()
    for seed in range(count):
        draws, options = (
            random.Random(f"{kind} {seed}"),
            {"start": START, "time_unit": "minutes", "ignore": "Length,Width"},
        )
        jobs = random_jobs(draws)
        rows, causes = table_of(draws, jobs, options, typed=kind != "text")
        try:
            read = reading(as_text(draws, rows) if kind == "text" else workbook(rows, kind=kind), **options)
        except InputError as error:
            assert any(cause in str(error) for cause in causes), (rows, str(error))
            outcomes["refused"] += 1
            continue
        instance, scale = read.instance, read.instance.units.time_scale
        found = zip(
            instance.names,
            *(getattr(instance, name).tolist() for name in ("processing_time", "due_date", "weight")),
            strict=True,
        )
        for job, (name, length, due, weight) in zip(jobs, found, strict=True):
            price = Fraction(weight * scale, instance.units.cost_scale)
            assert (name, Fraction(length, scale)) == job[:2], rows
            assert price == 0 if job[2] is None else Fraction(due, scale) == job[2], rows
            # Without --weights, ranks that are all the same can only be read as they stand.
            assert job[2] is None or price == job[3] or "--weights" in causes, rows
        is_midnight = any(job[2] and (START + timedelta(minutes=job[2])).time() == time() for job in jobs)
        assert not read.warnings or is_midnight, (rows, read.warnings)
        outcomes["same"] += 1
    assert outcomes["same"] > 3 * outcomes["refused"] > 0
