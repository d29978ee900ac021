"""Imports point one way, as docs/architecture.md draws them."""

import ast
import re
from graphlib import TopologicalSorter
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


def test_the_reader_has_no_circle_of_imports_and_its_stages_point_one_way():
    stages = ["values", "formats", "locate", "jobs", "infer", "apply", "reading", "write", "__init__"]
    graph = {}
    for path in (ROOT / "io").rglob("*.py"):
        parts = path.relative_to(ROOT.parent).with_suffix("").parts
        imported = graph[".".join(parts).removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("stepcore.io"):
                for name in (f"{node.module}.{alias.name}" for alias in node.names):
                    file = ROOT.parent / name.replace(".", "/")
                    imported.add(name if file.is_dir() or file.with_suffix(".py").exists() else node.module)
        later = stages[stages.index(parts[2]) + 1 :] if parts[2] in stages else stages
        later += ["infer"] * (parts[2] == "apply")  # Applying a reading guesses nothing.
        assert not [name for name in imported if name.split(".")[2] in later], path
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)
