"""Made-up runs for the papers' reports, and what a report makes of them."""

import json
import re
from importlib import import_module
from importlib.resources import files
from unittest.mock import patch

import pandas as pd
import yaml

from stepcore.grids import cells, matches
from stepcore.report.figures import Plot
from stepcore.report.paper import Paper

CRASHED = {"status": "error", "stop": "crashed", "solved": False, "stats": "{}"}
CRASHED |= dict.fromkeys(("objective", "lower_bound"), float("nan"))


def published(name):
    data = files("stepcore.report.papers").joinpath(f"{name.replace('-', '_')}.yaml")
    return yaml.safe_load(data.read_text("utf-8"))


def stored_run(variant, cell, replicate=1, stats=None, **columns):
    """A run that ended with a proof. ``cell`` holds the generator's parameters."""
    return {
        "method": variant.partition("(")[0],
        "variant": variant,
        "instance_id": f"{sorted(cell.items())} {replicate}",
        "jobs": cell["jobs"],
        "objective_name": cell.get("objective"),
        "instance_parameters": json.dumps(cell),
        "parameters": "{}",
        "stats": json.dumps(stats or {}),
        **{"status": "optimal", "stop": "finished", "solved": True, "seconds": 1.0, "peak_memory": 50.0},
        **{"time_limit": 3600.0, "memory_limit": 4000.0, "cpu": "Abacus", "colour": "#000"},
        **dict.fromkeys(("objective", "lower_bound", "best", "best_bound", "optimum"), 100.0),
    } | columns


def cut_short(seconds):
    return {
        "status": "feasible",
        "stop": "time-limit",
        "solved": False,
        "seconds": seconds,
        "time_limit": seconds,
    }


def instances(name, replicates=1, **where):
    """Each cell of the paper's grid that matches, with each replicate."""
    grid = cells(published(name)["grid"])
    return [(cell, replicate + 1) for cell in grid if matches(cell, where) for replicate in range(replicates)]


def report_of(name, *runs):
    """Its plots are drawn, and not saved."""
    paper = Paper(name, published(name), pd.DataFrame({"suite": name} | run for run in runs), None)
    with patch.object(Plot, "saved"):
        import_module(f"stepcore.report.papers.{name.replace('-', '_')}").report(paper)
    return paper


def ours(paper, name, row, column, part="ours"):
    table = next(each for each in paper.tables if each.name == name)
    found = next(each for each in table.rows if each[0].value == row)
    if not table.parts:
        return found[1 + table.columns.index(column)].value
    return found[1 + len(table.parts) * table.columns.index(column) + table.parts.index(part)].value


def claim(paper, words):
    (found,) = (each for each in paper.claims if re.search(words, each.text))
    return found


def verdict(paper, words):
    return claim(paper, words).verdict
