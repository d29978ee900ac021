"""The rules by which any claim is judged, on a made-up paper."""

import pandas as pd
import pytest

from stepcore.report.paper import Paper, solved_counts, summary
from stepcore.report.paper_page import page_of
from tests.report.papers import CRASHED, cut_short, ours, stored_run

PUBLISHED = {
    **{"title": "", "citation": "", "suites": ["toy"], "replicates": 50, "stats": ["gap"]},
    **{"grid": {"jobs": [100, 300]}, "time_limit": 3600, "memory_limit": 3500},
    "tables": {"gaps": {"title": "", "columns": ["gap"], "values": {100: [1], 300: [2]}}},
}
COMMAND = "snakemake --cores 2 --config only=toy size="


def runs(variant="a", sizes=(100, 300), replicates=20, gap=0.5, **columns):
    return [
        stored_run(variant, {"jobs": jobs}, replicate, {"gap": gap + (-1) ** replicate / 10}) | columns
        for jobs in sizes
        for replicate in range(replicates)
    ]


def toy(rows):
    return Paper("toy", PUBLISHED, pd.DataFrame(rows).assign(suite="toy"), None)


def solves_most(rows):
    paper = toy(rows)
    every, own = paper.population(), paper.variant("a")
    paper.judge("", "Solved", every.share(own, every.solved(own)), above=0.9, form="{:.0%}")
    return paper.claims[0]


def smaller_gap(rows):
    paper = toy(rows)
    first, second = (paper.population().mean(paper.variant(name), "stat_gap", least=0) for name in "ab")
    paper.judge("", "Lead", second - first, above=0)
    return paper.claims[0]


def test_a_decided_claim_shows_its_count_interval_and_needs():
    claim = solves_most(runs())
    assert (claim.verdict, claim.command) == ("reproduced", "")
    assert claim.evidence == "Solved: 100% (95% interval 91% to 100%), on 40 instances."
    assert claim.needs == (
        "An interval above 90%, from every cell of (jobs 100 or 300), with up to 3,600 s a run."
    )


@pytest.mark.parametrize(
    ("rows", "verdict", "reason", "command"),
    [
        (runs("b"), "not run", "", "reduced"),
        (runs(sizes=[100], replicates=50), "inconclusive", "cover 1 of 2 cells", "reduced"),
        (runs(sizes=[100, 200]), "inconclusive", "cover 1 of 2 cells", "reduced"),
        (runs(replicates=4, **cut_short(3600)), "inconclusive", "needs 10 instances, and has 8", "reduced"),
        (runs(replicates=6), "inconclusive", "includes the threshold", "full replicates=71"),
        (runs(**cut_short(3)), "inconclusive", "leave the figure open on 40", "full"),
        (runs(seconds=3.2, time_limit=3.0), "inconclusive", "figure open", "full"),
        (runs(stop="memory-limit", solved=False, memory_limit=500.0), "inconclusive", "figure open", "full"),
        (runs(stop="memory-limit", solved=False, time_limit=1.0), "inconclusive", "figure open", "full"),
        (runs(**CRASHED), "inconclusive", "A run failed on 40", "full retry_errors=true"),
        (runs(**cut_short(3600)), "not reproduced", "", None),
        (runs(seconds=3601.0), "not reproduced", "", None),
        (runs(seconds=4000.0, time_limit=7200.0), "not reproduced", "", None),
        (runs(stop="refused", solved=False), "not reproduced", "", None),
        (runs(time_limit=3.0), "reproduced", "", None),
    ],
)
def test_a_verdict_needs_the_population_and_the_limits(rows, verdict, reason, command):
    claim = solves_most(rows)
    assert (claim.verdict, claim.command) == (verdict, COMMAND + command if command else "")
    assert reason in claim.reason


def test_the_replicates_that_a_claim_asks_for_decide_it():
    asked = int(solves_most(runs(replicates=6)).command.rpartition("=")[2])
    assert solves_most(runs(replicates=asked)).verdict == "reproduced"


@pytest.mark.parametrize(
    ("other", "verdict"), [(0.6, "reproduced"), (0.5, "inconclusive"), (0.4, "not reproduced")]
)
def test_a_tie_is_not_smaller(other, verdict):
    assert smaller_gap(runs() + runs("b", gap=other)).verdict == verdict


def test_a_lead_within_the_noise_is_not_smaller():
    noisy = [row | {"stats": f'{{"gap": {0.501 + (at % 4 - 1.5) / 5}}}'} for at, row in enumerate(runs("b"))]
    assert smaller_gap(runs() + noisy).verdict == "inconclusive"


def test_a_heuristic_that_crashed_on_the_hard_instances_does_not_look_best():
    fragile = runs(gap=0.2)[:-5] + runs(**CRASHED)[-5:]
    assert smaller_gap(fragile + runs("b")).verdict == "inconclusive"
    paper = toy(fragile)
    paper.table("gaps", {"gap": summary(paper.variant("a"), "stat_gap", "jobs", total="Mean")})
    assert [[cell.text for cell in row[2:]] for row in paper.tables[0].rows] == [
        ["0.200", "20"],
        ["unknown", "15 of 20"],
        ["unknown", "35 of 40"],
    ]


def test_a_run_that_was_cut_short_still_shows_that_it_is_slower():
    paper = toy(runs() + runs("b", **cut_short(3)))
    fast, slow = (paper.population().work(paper.variant(name), "seconds", geometric=True) for name in "ab")
    for least in (2, 4):
        paper.judge("", "Ratio", slow / fast, above=least, form="{:,.0f}")
    assert [claim.verdict for claim in paper.claims] == ["reproduced", "inconclusive"]
    assert paper.claims[0].evidence.startswith("Ratio: 3 to 3,600 ")


def test_a_count_with_no_upper_limit_can_still_be_large_enough():
    paper = toy(runs(gap=5, **cut_short(3)))
    for threshold in ({"above": 4}, {"below": 4}, {"below": 6}):
        paper.judge("", "Count", paper.population().work(paper.variant("a"), "stat_gap"), **threshold)
    assert [claim.verdict for claim in paper.claims] == ["reproduced", "not reproduced", "inconclusive"]
    assert paper.claims[0].evidence.startswith("Count: 5.00 or more (95% interval 4.97 or more)")


def test_tables_give_counts_and_mark_what_was_cut_short():
    paper = toy(runs(sizes=[100], replicates=9) + runs(sizes=[300], replicates=1, **cut_short(3)))
    own = paper.variant("a")
    paper.table("gaps", {"gap": summary(own, "seconds", "jobs", total="Mean")})
    assert paper.tables[0].csv().splitlines() == [
        ",gap (paper),gap (ours),gap (count)",
        "100,1,1,9",
        "300,2,> 3,1",
        "Mean,,> 2,10",
    ]
    assert ours(paper, "gaps", "100", "gap", "count") == 9
    assert solved_counts(own, paper.population().solved(own), "jobs").to_dict() == {
        "100": "9/9",
        "300": "≥ 0/1",
    }


def test_a_variant_is_one_set_of_parameters_from_a_cold_start():
    names = ("a", "a(runs=2)", "a(fast=true, runs=2)", "a(after b)", "a(threads=2)")
    paper = toy([row for name in names for row in runs(name, replicates=1)])
    assert set(paper.variant("a")["variant"]) == {"a"}
    assert set(paper.variant("a", runs=2, fast=True)["variant"]) == {"a(fast=true, runs=2)"}
    with pytest.raises(ValueError, match="one run an instance"):
        paper.population().mean(paper.runs("a"), "seconds")


def test_a_claim_that_cannot_be_judged_is_an_error():
    paper = toy(runs())
    with pytest.raises(ValueError, match="no cell of the paper's grid"):
        paper.population(jobs=7).mean(paper.variant("a"), "seconds")
    with pytest.raises(ValueError, match="needs above, below"):
        paper.judge("", "", paper.population().mean(paper.variant("a"), "seconds"))


@pytest.mark.parametrize(
    ("gap", "test", "finding"),
    [
        (4.2, {"near": 4}, None),
        (1.1, {"near": 4}, "ours is smaller"),
        (5.5, {"near": 4}, "ours is larger"),
        (2.0, {"near": 1.3, "tie": 1}, "same direction, larger effect"),
        (7.0, {"above": 10, "tie": 1}, "same direction, smaller effect"),
        (0.8, {"below": 0.5, "tie": 1}, "same direction, smaller effect"),
        (1.0, {"below": 0.5, "tie": 1}, "no clear effect"),
        (1.3, {"below": 1, "tie": 1}, "opposite direction"),
        (0.7, {"above": 1, "tie": 1}, "opposite direction"),
    ],
)
def test_a_figure_of_another_size_is_not_reproduced_and_says_how(gap, test, finding):
    paper = toy(runs(gap=gap))
    paper.judge("", "", paper.population().mean(paper.variant("a"), "stat_gap"), cause="Why.", **test)
    expected = ("not reproduced", finding, "Why.") if finding else ("reproduced", "", "")
    assert (paper.claims[0].verdict, paper.claims[0].finding, paper.claims[0].cause) == expected


@pytest.mark.parametrize(
    ("count", "last", "verdict"),
    [
        (200, {}, "reproduced"),
        (200, cut_short(3600), "not reproduced"),
        (200, cut_short(3), "inconclusive"),
        (2, cut_short(3600), "not reproduced"),
        (20, {}, "inconclusive"),
    ],
)
def test_one_exception_refutes_what_is_said_of_all(count, last, verdict):
    *rows, final = runs(replicates=count)
    paper = toy([*rows, final | last])
    every, own = paper.population(), paper.variant("a")
    paper.judge("", "", every.share(own, every.solved(own)), always=True)
    assert paper.claims[0].verdict == verdict


def test_a_share_among_some_instances_leaves_the_others_out():
    paper = toy(runs())
    own = paper.variant("a")
    interval = paper.population().share(own, own["stat_gap"] > 0.5, among=own["stat_gap"] > 0.5).interval
    assert (interval.least, interval.low) == (1, pytest.approx(20 / (20 + 1.96**2), abs=1e-4))


def test_no_interval_leaves_the_possible_range():
    paper = toy(runs(replicates=5)[1:] + runs(**cut_short(3600))[:1] + runs("b", **cut_short(3600)))
    every, first, second = paper.population(), paper.variant("a"), paper.variant("b")
    most, none = (every.mean(each, every.solved(each), 0, 1) for each in (first, second))
    assert most.interval.high == (most - none).interval.high == 1 > most.interval.most
    assert (none - most).interval.low == -1
    assert every.work(first, "seconds").interval.low > 0


def test_a_shorter_limit_is_labelled_and_never_the_papers_own():
    paper = toy(runs(time_limit=2.0) + runs("b", **cut_short(3)))

    def lead(population):
        pair = (paper.variant(name) for name in "ab")
        more, fewer = (population.mean(each, population.solved(each), 0, 1) for each in pair)
        return more - fewer

    every = paper.population()
    paper.judge("A solves more.", "Lead", lead(every), above=0, shorter=lead(every.as_run(paper.runs())))
    (claim,) = paper.claims
    assert (claim.verdict, claim.shorter.verdict, paper.count("reproduced")) == (
        "inconclusive",
        "reproduced",
        0,
    )
    page = page_of(paper)
    assert "0 of 1 claims are decided" in page and 'class="verdict reproduced"' not in page
    assert "At a limit of 3 s, which is not the paper's, it holds." in page


def test_the_page_leads_with_decided_claims_and_links_each_to_its_table_and_suite():
    paper = toy(runs())
    every = paper.population()
    paper.judge("Unrun.", "", every.mean(paper.variant("b"), "stat_gap"), above=0)
    gap = every.mean(paper.variant("a"), "stat_gap")
    paper.judge("Wrong.", "", gap, near=2, table="gaps", cause="A <reason>.")
    findings, claims = page_of(paper).split('<h2 id="claims">')
    assert "1 of 2 claims is decided" in findings and "“Wrong.” <i>(ours is smaller)</i>" in findings
    wrong = claims[claims.index("Wrong.") : claims.index("Unrun.")]
    for part in ("A &lt;reason&gt;.", 'href="#gaps"', 'href="../../suites/toy/index.html"'):
        assert part in wrong


def test_an_instance_of_two_suites_counts_once_at_its_longer_limit():
    rows = pd.DataFrame(runs(suite="brief", **cut_short(2)) + runs(suite="toy"))
    paper = Paper("toy", PUBLISHED | {"suites": ["toy", "brief"]}, rows, None)
    assert list(paper.variant("a")["time_limit"]) == [3600] * 40
    assert list(paper.only("brief").variant("a")["time_limit"]) == [2] * 40
