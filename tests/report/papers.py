"""Made-up runs for the papers' reports, and what a report makes of them."""

import json
from importlib import import_module
from importlib.resources import files

import pandas as pd
import yaml

from stepcore.methods.registry import find
from stepcore.report.paper import Paper


def published(name):
    data = files("stepcore.report.papers").joinpath(f"{name.replace('-', '_')}.yaml")
    return yaml.safe_load(data.read_text("utf-8"))


def stored_run(method, instance, jobs, cell, parameters=None, stats=None, **columns):
    """``cell`` holds the generator's parameters."""
    return {
        "method": method,
        "instance_id": instance,
        "jobs": jobs,
        "instance_parameters": json.dumps(cell),
        "parameters": json.dumps(find(method).parameters(parameters or {})),
        "stats": json.dumps(stats or {}),
        "stop": "finished",
        "seconds": 1.0,
    } | columns


def report_of(name, folder, *runs):
    paper = Paper(name, published(name), pd.DataFrame(runs).assign(suite=name), folder)
    import_module(f"stepcore.report.papers.{name.replace('-', '_')}").report(paper)
    return paper


def ours(paper, name, row, column):
    table = next(each for each in paper.tables if each.name == name)
    cells = next(cells for cells in table.rows if cells[0].value == row)
    return cells[2 + 2 * table.columns.index(column)].value


def claim(paper, words):
    (found,) = (each for each in paper.claims if words in each.text)
    return found


def verdict(paper, words):
    return claim(paper, words).verdict
