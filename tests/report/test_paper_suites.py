"""Each shipped paper against the runs that its suites plan."""

import re
from itertools import product
from pathlib import Path

import pytest

from stepcore.experiment.config import chosen_suites
from stepcore.experiment.plan import Plan
from stepcore.grids import matches
from stepcore.report import papers
from tests.report.papers import CRASHED, published, report_of, stored_run

NAMES = sorted(path.stem.replace("_", "-") for path in Path(papers.__path__[0]).glob("*.yaml"))
pytestmark = pytest.mark.parametrize("name", NAMES)


def planned(name, size, **config):
    """A run with made-up figures for each that the size plans."""
    plan, rows = Plan({"only": published(name)["suites"], "size": size, **config}), {}
    stats = dict.fromkeys(published(name)["stats"], 0.5)
    for shard in plan.shards.values():
        batch, entry = plan.batches[shard.instances], shard.entry
        first, last = batch.spec["replicates"]
        for cell, replicate in product(batch.cells, range(first, last + 1)):
            if matches(cell | {"replicate": replicate}, entry.where):
                row = stored_run(entry.variant, cell, replicate, stats, suite=batch.spec["suite"])
                rows[row["suite"], row["variant"], row["instance_id"]] = row
    return list(rows.values())


def uncovered(claim):
    return claim.verdict == "not run" or re.search("cover|An interval needs", claim.reason)


def test_reduced_fills_every_published_row_and_covers_the_claims_that_name_it(name):
    paper = report_of(name, *planned(name, "reduced"))
    for table in paper.tables[: len(published(name)["tables"])]:
        for key, *cells in table.rows:
            assert any(cell.value is not None for cell in cells if "ours" in cell.style), (table.name, key)
    assert all(claim.needs for claim in paper.claims)
    assert [claim.text for claim in paper.claims if uncovered(claim) and "reduced" in claim.command] == []


def test_full_covers_every_claim(name):
    paper = report_of(name, *planned(name, "full", replicates=1))
    assert [claim.text for claim in paper.claims if uncovered(claim) and "interval" not in claim.reason] == []
    assert chosen_suites({"only": name, "size": "full"})[name]["replicates"] == paper.experiment.replicates


def test_quick_covers_some_claims_and_failed_runs_decide_none(name):
    quick = planned(name, "quick")
    assert not all(map(uncovered, report_of(name, *quick).claims))
    claims = report_of(name, *(row | CRASHED for row in quick)).claims
    assert claims and all(not claim.decided and claim.command for claim in claims)
