"""Imports point one way, as docs/architecture.md draws them."""

import re
from pathlib import Path

import stepcore

ROOT = Path(stepcore.__file__).parent
# A folder imports only from itself and from those before it.
LAYERS = [
    "errors",
    "problem",
    "runtime",
    "dual",
    "lp",
    "heuristics",
    "diagrams",
    "relaxations",
    "exact",
    "methods",
]
# Above the solvers, likewise.
UPPER_LAYERS = ["db", "report", "experiment", "cli"]
IMPORT = re.compile(r"^\s*(?:from|c?import) stepcore(?:\.| import (?=[a-z]))([\w.]+)", re.MULTILINE)


def imports(folder):
    files = [path for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".pyi")]
    assert files, folder
    return [(path.relative_to(ROOT), name) for path in files for name in IMPORT.findall(path.read_text())]


def test_solvers_import_only_from_earlier_layers():
    for place, layer in enumerate(LAYERS[1:], start=2):
        assert not [each for each in imports(layer) if each[1].split(".")[0] not in LAYERS[:place]]


def test_a_paper_stands_on_the_shared_layers_alone():
    for path, name in imports("methods/papers"):
        own = ".".join(path.parts[:3])
        assert not name.startswith("methods.") or name == "methods.method" or name.startswith(own), path


def test_the_store_and_the_report_know_no_solver():
    for folder in ("db", "report"):
        assert not [each for each in imports(folder) if each[1].split(".")[0] in LAYERS[3:]]


def test_the_store_the_report_and_the_experiment_import_only_downwards():
    for place, layer in enumerate(UPPER_LAYERS[:-1], start=1):
        assert not [each for each in imports(layer) if each[1].split(".")[0] in UPPER_LAYERS[place:]]
