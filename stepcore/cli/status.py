"""Say how far the experiment in this folder has come, and how long the rest will take.

It changes nothing, and may be run at any time. Give it the settings that you give Snakemake.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stepcore.cli._pairs import key_and_value
from stepcore.errors import InputError

if TYPE_CHECKING:
    from stepcore.experiment.progress import Tally


def configure(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    parser.add_argument(
        "--config", "-C", metavar="KEY=VALUE", type=key_and_value, help="as for Snakemake", **several
    )
    parser.add_argument("--configfile", metavar="FILE", type=Path, help="as for Snakemake", **several)
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(options: argparse.Namespace) -> int:
    from stepcore.db.layout import PLAN
    from stepcore.experiment.config import ConfigError
    from stepcore.experiment.overrides import read_config
    from stepcore.experiment.plan import Plan
    from stepcore.experiment.progress import tallies
    from stepcore.experiment.survey import Survey

    try:
        plan = Plan(read_config(options.configfile, options.config))
    except ConfigError as error:
        raise InputError(f"config.yaml: {error}") from None
    whole, parts = tallies(Survey(plan))
    if options.json:
        methods = [
            {"suite": suite, "method": method} | asdict(each) for (suite, method), each in parts.items()
        ]
        print(json.dumps(asdict(whole) | {"methods": methods}, indent=1))
        return 0
    print(_table(parts | {("all", ""): whole}))
    if whole.without_estimate:
        print(f"Runs that have no estimate, and count at their time limit: {whole.without_estimate:,}.")
    last = json.loads(PLAN.read_text(encoding="utf-8"))["config"] if PLAN.exists() else plan.config
    if other := [key for key in last | plan.config if last.get(key) != plan.config.get(key)]:
        print(f"The experiment was last started with another {', '.join(other)}; see --config.")
    return 0


def _table(tallies: dict[tuple[str, str], "Tally"]) -> str:
    from stepcore.experiment.progress import duration

    rows = [["suite", "method", "runs", "done", "errors", "left, expected", "at worst"]]
    for names, tally in tallies.items():
        counts = (f"{count:,}" for count in (tally.runs, tally.done, tally.errors))
        left = (
            duration(3600 * hours) if hours else "-" for hours in (tally.expected_hours, tally.worst_hours)
        )
        rows.append([*names, *counts, *left])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = "<<>>>>>"
    return "\n".join(
        "  ".join(f"{cell:{align}{width}}" for cell, align, width in zip(row, aligns, widths, strict=True))
        for row in rows
    )
