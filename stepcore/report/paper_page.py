"""A paper's page."""

import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stepcore.report.claims import Claim, Verdict
from stepcore.report.data import read_results
from stepcore.report.links import suite_cell
from stepcore.report.paper import Paper, reported_paper
from stepcore.report.templating import filled

_SHORTER = "decided only at a shorter limit"
_ORDER = (Verdict.REPRODUCED, Verdict.NOT_REPRODUCED, _SHORTER, Verdict.INCONCLUSIVE, Verdict.NOT_RUN)
_SHORTER_NOTE = (
    "The runs leave these open at the paper's own limit. Each has been tested again with one shorter limit "
    "for all its methods, which says nothing certain of the longer one."
)
# The page opens with this many claims of each verdict.
_QUOTED = 3


@dataclass(frozen=True)
class _Group:
    name: str
    claims: list[Claim]

    @property
    def anchor(self) -> str:
        return self.name.replace(" ", "-")

    @property
    def note(self) -> str:
        return _SHORTER_NOTE if self.name == _SHORTER else ""

    @property
    def sample(self) -> list[Claim]:
        return [claim for claim in self.claims[:_QUOTED] if claim.decided]


def paper_page(
    connection: sqlite3.Connection,
    name: str,
    suites: Sequence[str],
    folder: Path,
    reported: Callable[..., Paper] = reported_paper,
) -> tuple[str, dict[str, Any]]:
    """Write the paper's tables and plots, and return its page and its summary for the index."""
    paper = reported(name, read_results(connection, suites), folder)
    for table in paper.tables:
        table.save(folder)
    verdicts = [(group.name, len(group.claims)) for group in _groups(paper)]
    return page_of(paper), {"title": paper.title, "citation": paper.citation, "verdicts": verdicts}


def page_of(paper: Paper) -> str:
    return filled(
        "paper.html",
        paper=paper,
        runs=paper.runs(refused=True),
        groups=_groups(paper),
        decided=sum(claim.decided for claim in paper.claims),
        titles={table.name: table.title for table in paper.tables},
        suite_pages={suite: suite_cell("../../", suite).link for suite in paper.suites},
    )


def _groups(paper: Paper) -> list[_Group]:
    found: dict[str, list[Claim]] = {name: [] for name in _ORDER}
    for claim in paper.claims:
        found[_SHORTER if claim.shorter and claim.shorter.decided else claim.verdict].append(claim)
    return [_Group(name, claims) for name, claims in found.items() if claims]
