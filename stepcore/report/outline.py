"""The report's pages, and which of them are out of date. This needs no pandas, so it starts at once."""

import json
import shutil
import sqlite3
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from stepcore.db.layout import RESULTS, digest
from stepcore.db.reading import VIEWS
from stepcore.errors import InputError
from stepcore.report.links import PAGE, folder_name
from stepcore.report.looks import looks_by_suite
from stepcore.report.own_files import PAPERS, own_version, paper_data, paper_files, papers_in, stored_config
from stepcore.sources import files_version, sources

OUTLINE = RESULTS / "outline.json"
SUMMARY = "summary.json"

_HERE = Path(__file__).parent
_YAML = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SHARED = ("base.html", "parts.html", "style.css", "filter.js", "tables.js")
_OF_A_SUITE = ("suite.html", "instance.html", "versions.html", "classes.js")
_CHARTS = ("instance.js", "gantt.js", "progress.js", "svg.js")


@dataclass(frozen=True)
class Page:
    """The page of a suite or a paper. ``rows`` and ``code`` are hashes of all that it shows.

    ``own_data`` is the data file of a paper of the user's.
    """

    kind: str
    name: str
    suites: list[str]
    rows: str
    code: str
    own_data: str = ""
    has_rows: bool = True

    @property
    def folder(self) -> Path:
        return Path(f"{self.kind}s", folder_name(self.name))

    @property
    def stamp(self) -> str:
        return f"{self.rows}-{self.code}"

    def summary(self, report: Path) -> dict[str, Any]:
        """What the page left for the index, with the stamp and the files of that rendering."""
        return json.loads((report / self.folder / SUMMARY).read_text(encoding="utf-8"))

    def is_current(self, report: Path) -> bool:
        try:
            summary = self.summary(report)
        except (OSError, ValueError):
            return False
        files = (report / self.folder / name for name in summary["files"])
        return summary["stamp"] == self.stamp and all(path.exists() for path in files)


def outline(connection: sqlite3.Connection, own_papers: bool = True) -> list[Page]:
    """A page for each suite that has anything to show, and for every paper. The user's wins over ours."""
    stamps = dict(connection.execute("SELECT suite, stamp FROM suites ORDER BY suite"))
    colours = looks_by_suite(connection)

    def page(kind: str, name: str, suites: list[str], code: str, own_data: str = "") -> Page:
        shown = [(stamps.get(suite), colours.get(suite)) for suite in suites]
        return Page(kind, name, suites, digest([VIEWS, *shown]), code, own_data, any(map(stamps.get, suites)))

    code = files_version(_suite_code())
    pages = [page("suite", name, [name], code) for name in stamps]
    own = papers_in(PAPERS) if own_papers else {}
    for name, data in own.items():
        suites = []
        with suppress(InputError):  # Its page will say what is wrong.
            suites = paper_data(data)["suites"]
        code = files_version([*paper_files(data), *_own_paper_code()])
        pages.append(page("paper", name, suites, code, data.as_posix()))
    for name, data in _papers().items():
        if name not in own:
            suites = yaml.load(data.read_text(encoding="utf-8"), _YAML)["suites"]
            pages.append(page("paper", name, suites, files_version(_paper_code(data))))
    return pages


def record(connection: sqlite3.Connection, pages: list[Page]) -> dict[str, Any]:
    """The content of `OUTLINE`. Snakemake renders the index only if this differs from the last."""
    config = stored_config(connection)
    index = digest([json.dumps(config), own_version(config), files_version(code_files())])
    return {"pages": list(map(asdict, pages)), "index": index}


def listed_pages() -> list[Page]:
    return [Page(**page) for page in json.loads(OUTLINE.read_text(encoding="utf-8"))["pages"]]


def clear(pages: list[Page], report: Path) -> list[Page]:
    """Remove what has left the outline. Return the pages that are out of date, whose HTML is removed too."""
    wanted = {report / page.folder for page in pages}
    for folder in (*report.glob("suites/*/"), *report.glob("papers/*/")):
        if folder not in wanted:
            shutil.rmtree(folder)
    outdated = [page for page in pages if not page.is_current(report)]
    for page in outdated:
        (report / page.folder / PAGE).unlink(missing_ok=True)
    return outdated


def code_files() -> list[Path]:
    """Every file that decides what some page looks like."""
    files = {*_imported("steps"), *(_HERE / "templates").iterdir()}
    return sorted(files.union(*map(_paper_code, _papers().values())))


def _papers() -> dict[str, Path]:
    return papers_in(_HERE / "papers")


def _suite_code() -> list[Path]:
    return [
        *_imported("suites"),
        *(_HERE / "templates" / name for name in (*_SHARED, *_OF_A_SUITE, *_CHARTS)),
    ]


def _paper_code(data: Path) -> list[Path]:
    templates = (_HERE / "templates" / name for name in (*_SHARED, "paper.html"))
    return [data, *_imported("paper_page"), *_imported(f"papers.{data.stem}"), *templates]


def _own_paper_code() -> list[Path]:
    templates = (_HERE / "templates" / name for name in (*_SHARED, "paper.html", "fault.html"))
    return [*_imported("own_papers"), *templates]


@cache
def _imported(module: str) -> frozenset[Path]:
    return sources(f"stepcore.report.{module}").files
