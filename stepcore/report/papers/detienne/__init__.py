"""Tables 1 to 13 and the claims of Detienne, Dauzère-Pérès and Yugma."""

from stepcore.report.paper import Paper
from stepcore.report.papers.detienne import bounds, exact


def report(paper: Paper) -> None:
    bounds.report(paper)
    exact.report(paper)
