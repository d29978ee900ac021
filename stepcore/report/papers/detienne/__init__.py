"""Tables 1 to 13 and the claims of Detienne, Dauzère-Pérès and Yugma."""

from stepcore.report.paper import Paper
from stepcore.report.papers.detienne import bounds, exact, release_dates


def report(paper: Paper) -> None:
    test_bed = paper.only("detienne")
    bounds.report(test_bed)
    exact.report(test_bed, paper.only("detienne-short-limit"))
    release_dates.report(paper.only("detienne-release-dates"))
