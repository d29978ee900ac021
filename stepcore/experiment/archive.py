"""An experiment as one ZIP file, for a paper's supplement."""

import json
import shutil
import sqlite3
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from stepcore.db import layout
from stepcore.db.copying import copy_rows
from stepcore.db.reading import reading
from stepcore.db.store import renew
from stepcore.errors import StepcoreError
from stepcore.experiment import WORKFLOW
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.environment import environment
from stepcore.experiment.families import Family
from stepcore.experiment.makers import named_files
from stepcore.experiment.plan import Plan
from stepcore.experiment.survey import Survey
from stepcore.experiment.unpacking import CHECKSUMS, FORMAT, INPUTS, OWN_PAPERS, TABLES, VERSIONS
from stepcore.report.own_files import own_files, stored_config
from stepcore.sources import file_hash

_README = """This is an experiment on machine scheduling, archived by stepcore {version}.
With stepcore installed,

    stepcore archive --check THIS.zip --into FOLDER

checks every file and every schedule, renders the report, and compares its tables with those here.

db/results.sqlite  every instance, run and schedule, and the hardware; start with the view `best_results`
tables/            the report's tables, as CSV and LaTeX
own-papers/        the tables of the authors' own Python, if any, which the check cannot render
config.yaml        the configuration as last run
suites/            the suites that ship with stepcore, as far as they have runs
inputs/            job tables, published values, queries, and the authors' own methods, families and papers
versions.json      the software that made this archive, and each method's code versions
SHA256SUMS         for `sha256sum --check`
"""


def pack(target: Path) -> list[str]:
    """Archive the experiment in this folder, and return notes on what a reader may miss in it."""
    from stepcore.report.figures import without_plots

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "archive")
        database = folder / layout.DATABASE
        database.parent.mkdir(parents=True)
        with reading(layout.DATABASE) as stored, closing(sqlite3.connect(database)) as copy:
            stored.backup(copy)
            # Where the authors keep their database is nobody's business, and VACUUM leaves no trace of it.
            copy.executescript(
                "UPDATE settings SET value = json_remove(value, '$.database') WHERE name = 'config'; VACUUM"
            )
        renew(database)
        with reading(database) as connection:
            notes = _describe(connection, folder)
        with without_plots():
            notes += _add_tables(folder, Path(scratch))
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
        layout.write_text(
            folder / CHECKSUMS, "".join(f"{file_hash(folder / name)}  {name}\n" for name in names)
        )
        with (
            layout.replacing(target) as partial,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            for name in (CHECKSUMS, *names):
                archive.write(folder / name, name)
    return notes


def _add_tables(folder: Path, scratch: Path) -> list[str]:
    """The report's are made as the check will make them, so that even unsorted rows keep their order."""
    from stepcore.report.failures import OWN_FAULTS
    from stepcore.report.outline import outline
    from stepcore.report.pages import render, render_page

    database, report, own = scratch / "rows.sqlite", scratch / "report", scratch / "own"
    _, misleading = copy_rows(folder / layout.DATABASE, database)
    notes = [f"The archive will fail its check, since {each}." for each in misleading]
    render(database, report, folder / INPUTS)
    if (report / f"failures/{OWN_FAULTS}.csv").exists():
        notes.append("A query has failed, and its table is not in the archive. The report names it.")
    with reading(database) as connection:
        for page in (page for page in outline(connection) if page.own_data):
            render_page(connection, page, own)
            if "fault" in page.summary(own):
                notes.append(f"The paper {page.name} has failed, and its tables are not in the archive.")
    for source, target in ((report, TABLES), (own / "papers", OWN_PAPERS)):
        for path in (*source.rglob("*.csv"), *source.rglob("*.tex")):
            _copy(path, folder / target / path.relative_to(source))
    return notes


def _describe(connection: sqlite3.Connection, folder: Path) -> list[str]:
    """Write all that goes beside the database."""
    config = stored_config(connection)
    layout.write_text(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
    layout.write_text(folder / "README.txt", _README.format(version=version("stepcore")))

    methods: dict[str, list[str]] = {}
    for method, code in connection.execute("SELECT DISTINCT method, code_version FROM runs ORDER BY 1, 2"):
        methods.setdefault(method, []).append(code)
    software = {name: value for name, value in json.loads(environment()).items() if name != "host"}
    software |= {name: version(name) for name in ("pandas", "matplotlib", "snakemake")}
    versions = {"format": FORMAT, "archived_with": software, "code_versions": methods}
    layout.write_text(folder / VERSIONS, json.dumps(versions, indent=1))

    suites = {suite for (suite,) in connection.execute("SELECT suite FROM suites")}
    for path in (WORKFLOW / "suites").glob("*.yaml"):
        if path.stem in suites:
            _copy(path, folder / "suites" / path.name)
    notes = (
        []
        if _is_up_to_date(connection, config)
        else [
            "Job tables, code or result files have changed since the last run, and inputs/ has today's files."
        ]
    )
    for path in sorted(set(_inputs(connection, config, notes))):
        if path.is_file():
            _copy(path, folder / INPUTS / layout.archived_name(path))
        else:
            notes.append(f"{path} is no longer there, and is not in the archive.")
    return notes


def _is_up_to_date(connection: sqlite3.Connection, config: dict[str, Any]) -> bool:
    loaded = {path for (path,) in connection.execute("SELECT path FROM files")}
    with suppress(StepcoreError):
        plan = Plan(config)
        files = {*plan.record()["files"], *layout.parquet_files(layout.RESULTS)}
        return loaded >= files and not Survey(plan).left
    return False


def _inputs(connection: sqlite3.Connection, config: dict[str, Any], notes: list[str]) -> Iterator[Path]:
    query = """SELECT file, coalesce(instance_parameters, '{}') FROM readings
               LEFT JOIN instances USING (suite, instance, instance_hash) WHERE reported AND NOT merged"""
    for file, options in connection.execute(query):
        yield from map(Path, [file, *named_files([json.loads(options)])])
    for suite in (config.get("suites") or {}).values():
        layers = [suite, *suite.get("sizes", {}).values()]
        yield from (Path(layer["published"]) for layer in layers if "published" in layer)
    yield from own_files(config)
    used = {
        name for (name,) in connection.execute("SELECT method FROM runs UNION SELECT family FROM instances")
    }
    makers: list[Solver | Family] = [Solver(*each) for each in (config.get("methods") or {}).items()]
    makers += [Family(*each) for each in (config.get("families") or {}).items()]
    for maker in makers:
        try:
            files = maker.source_files if maker.name in used else []
        except Exception as error:
            notes.append(f"The files of {maker.name} are not in the archive: {error}")
        else:
            here = Path.cwd()
            # An installed package or program is no file of the experiment's.
            yield from (
                path.relative_to(here) for path in map(Path.absolute, files) if path.is_relative_to(here)
            )


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)
