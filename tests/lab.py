"""An experiment in a scratch folder, run the way a user runs it."""

import json
import multiprocessing
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from stepcore.cli import main
from stepcore.db import layout
from stepcore.db.loader import load
from stepcore.experiment.instances import write_instances
from stepcore.experiment.packing import pack
from stepcore.experiment.plan import Plan
from stepcore.experiment.survey import Survey
from stepcore.experiment.worker import work
from stepcore.report.pages import render

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests/db/fixtures"
LOADED = "results/loaded"

# Each call leaves a line in calls.log, so that a test knows exactly what was solved.
METHODS = """
import time
from pathlib import Path

from orders import order


def note(run, name):
    with open("calls.log", "a") as log:
        print(name, run.instance.jobs, file=log)


def in_order(run, *, backwards=False):
    note(run, "backwards" if backwards else "in-order")
    run.offer_sequence(order(run.instance.jobs)[:: -1 if backwards else 1])
    run.stats["tries"] = 1
    while Path(f"hold-{run.instance.jobs}").exists():
        time.sleep(0.05)
"""
OTHERS = """
def note(run, name):
    with open("calls.log", "a") as log:
        print(name, run.instance.jobs, file=log)


def follower(run):
    note(run, "follower" if run.schedule is not None else "cold-follower")


def bystander(run):
    note(run, "bystander")
"""
OWN = {
    "in-order": {"kind": "heuristic", "function": "mine:in_order"},
    "follower": {"kind": "heuristic", "function": "others:follower"},
    "bystander": {"kind": "bound", "function": "others:bystander"},
}


@dataclass
class Lab:
    folder: Path
    environment: dict | None = None

    @classmethod
    def create(cls, folder, methods=OWN, **suite):
        """One suite, ``lab``, of step costs unless it has ``files``."""
        assert main(["init", str(folder)]) == 0
        (folder / "mine.py").write_text(METHODS)
        (folder / "others.py").write_text(OTHERS)
        (folder / "orders.py").write_text("def order(jobs):\n    return list(range(jobs))\n")
        suite = {"methods": suite.pop("run", [])} | suite | ({} if "files" in suite else {"family": "step"})
        lab = cls(folder)
        lab.write_config({"only": ["lab"], "time_limit": 300, "methods": methods, "suites": {"lab": suite}})
        return lab

    def copy(self, folder):
        return Lab(shutil.copytree(self.folder, folder))

    @property
    def config(self):
        return yaml.safe_load((self.folder / "config.yaml").read_text())

    def write_config(self, config):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(config))

    def change(self, **settings):
        config = self.config
        config["suites"]["lab"] |= settings
        self.write_config(config)

    def start(self, *arguments, prefix=(), **options):
        command = [*prefix, sys.executable, "-m", "snakemake", *arguments]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
        environment = os.environ | (self.environment or {})
        return subprocess.Popen(
            command, cwd=self.folder, env=environment, stdin=subprocess.DEVNULL, **options
        )

    def run(self, *arguments, target=LOADED, succeeds=True):
        """Snakemake's output. The default target leaves out the report, which is slow."""
        (self.folder / "calls.log").unlink(missing_ok=True)
        if target == "all" and not (self.folder / "reports/papers").exists():
            shutil.copytree(Path(_empty_report().name, "papers"), self.folder / "reports/papers")
        process = self.start(target, "--cores", "1", *arguments)
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output
        return output

    def perform(self, **config):
        """Do the jobs that are left, and load, in a tenth of Snakemake's time. Lists those jobs."""
        (self.folder / "calls.log").unlink(missing_ok=True)
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            return pool.submit(_perform, self.folder, self.config | config).result()

    def command(self, *arguments):
        """The exit code of `stepcore` in this folder."""
        with chdir(self.folder):
            return main(list(map(str, arguments)))

    @property
    def calls(self):
        log = self.folder / "calls.log"
        return sorted(log.read_text().splitlines()) if log.exists() else []

    def sql(self, query):
        with closing(sqlite3.connect(self.folder / "db/results.sqlite")) as connection:
            return connection.execute(query).fetchall()


@cache
def _empty_report():
    """The papers' pages with no runs are the same in every lab, and their jobs take seconds."""
    scratch = TemporaryDirectory()
    load(Path(scratch.name))
    render(Path(scratch.name, layout.DATABASE), Path(scratch.name))
    return scratch


def packed(config, cores=1):
    return pack(Survey(Plan(config)), cores)


def generate(packing):
    for generation in packing.generations.values():
        for path, spec, version in generation.batches:
            write_instances(spec, Path(path), version)


def _perform(folder, config):
    os.chdir(folder)
    packing = packed(config)
    layout.write_text(layout.PLAN, json.dumps(packing.record))
    generate(packing)
    done = [f"Generate the instances of {Path(path).parent.name}" for path in packing.generations]
    for path, job in packing.solving.items():
        work(json.loads(job.spec), Path(path))
        _, _, suite, method, _ = path.split("/")
        done.append(f"Run {method} on {suite} (runs: {job.runs})")
    load()
    return sorted(done)


def jobs(output):
    """The jobs that ran."""
    return sorted(re.findall(r"^Job \d+: (.*)", output, re.MULTILINE))
