"""Tables 2 to 5 and the claims of Dauzère-Pérès and Sevaux."""

from stepcore.report.paper import Paper
from stepcore.report.papers.dauzere_peres_sevaux import claims, tables


def report(paper: Paper) -> None:
    tables.report(paper)
    claims.report(paper)
