"""An experiment as one ZIP file, for a paper's supplement."""

import hashlib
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
from stepcore.db.reading import reading
from stepcore.db.store import renew
from stepcore.errors import StepcoreError
from stepcore.experiment import WORKFLOW
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.environment import environment
from stepcore.experiment.makers import named_files
from stepcore.experiment.plan import Plan
from stepcore.experiment.survey import Survey
from stepcore.experiment.unpacking import CHECKSUMS, FORMAT, TABLES, VERSIONS
from stepcore.files import printable
from stepcore.sources import file_hash

_README = """This is an experiment on machine scheduling, archived by stepcore {version}.
With stepcore installed,

    stepcore archive --check THIS.zip --into FOLDER

checks every file and every schedule, renders the report, and compares its tables with those here.

db/results.sqlite  every instance, run and schedule, and the hardware; start with the view `best_results`
tables/            the report's tables, as CSV and LaTeX
config.yaml        the configuration as last run
suites/            the suites that ship with stepcore, as far as they have runs
inputs/            job tables, published values, and the files of the authors' own methods
versions.json      the software that made this archive, and each method's code versions
SHA256SUMS         for `sha256sum --check`
"""


def pack(target: Path) -> list[str]:
    """Archive the experiment in this folder, and return notes on what a reader may miss in it."""
    from stepcore.report.pages import render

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
        render(database, report := Path(scratch, "report"))
        for path in (*report.rglob("*.csv"), *report.rglob("*.tex")):
            _copy(path, folder / TABLES / path.relative_to(report))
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


def _describe(connection: sqlite3.Connection, folder: Path) -> list[str]:
    """Write all that goes beside the database."""
    stated = connection.execute("SELECT value FROM settings WHERE name = 'config'").fetchone()
    config = json.loads(stated[0]) if stated else {}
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
        # A file from elsewhere keeps its name and loses its folders, which may name its owner.
        inside = not path.is_absolute() and ".." not in path.parts
        name = path if inside else Path("elsewhere", hashlib.sha256(bytes(path)).hexdigest()[:8], path.name)
        if path.is_file():
            _copy(path, folder / "inputs" / printable(name.as_posix()))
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
    used = {method for (method,) in connection.execute("SELECT DISTINCT method FROM runs")}
    for name, own in (config.get("methods") or {}).items():
        try:
            files = Solver(name, own).source_files if name in used else []
        except Exception as error:
            notes.append(f"The files of {name} are not in the archive: {error}")
        else:
            here = Path.cwd()
            # An installed package or program is no file of the experiment's.
            yield from (
                path.relative_to(here) for path in map(Path.absolute, files) if path.is_relative_to(here)
            )


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)
