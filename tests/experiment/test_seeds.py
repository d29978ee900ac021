"""Several seeds, several threads, and jobs cut to a wall time."""

import statistics

import pytest

from tests.lab import OWN, Lab

SHUFFLE = """
import random


def solve(run):
    order = list(range(run.instance.jobs))
    random.Random(run.seed).shuffle(order)
    run.offer_sequence(order)
"""


@pytest.fixture
def lab(tmp_path):
    own = OWN | {"shuffle": {"kind": "heuristic", "function": "shuffle:solve"}}
    heir = {"method": "follower", "inherit": "shuffle"}
    (tmp_path / "shuffle.py").write_text(SHUFFLE)
    return Lab.create(tmp_path, own, grid={"jobs": 12}, run=["shuffle", heir])


def test_seeds_add_runs_and_a_spread_but_no_results(lab):
    lab.perform(seed=5)
    first = lab.sql("select run_id, seed from results order by 1")
    lab.perform(seed=5, seeds=3)
    assert lab.calls == ["follower 12"] * 2
    for view in ("results", "best_results"):
        assert lab.sql(f"select run_id, seed from {view} order by 1") == first

    query = "select seed, objective from seed_results where method = '{}' order by 1"
    seeds, costs = zip(*lab.sql(query.format("shuffle")), strict=True)
    assert (seeds, len(set(costs))) == ((5, 6, 7), 3)
    assert lab.sql(query.format("follower")) == lab.sql(query.format("shuffle"))
    columns = "seeds, min_objective, max_objective, mean_objective, sd_objective"
    spread = 3, min(costs), max(costs), statistics.mean(costs), statistics.stdev(costs)
    assert lab.sql(f"select {columns} from seed_spread") == [pytest.approx(spread)] * 2


def test_jobs_cut_to_a_wall_time_do_each_run_once(lab):
    lab.change(replicates=5)
    assert len(lab.perform(time_limit=600, job_hours=0.5)) == 1 + 3 + 3
    assert lab.calls == ["follower 12"] * 5
    assert len(lab.perform(time_limit=600)) == 0
    assert lab.sql("select count(*), count(distinct instance) from history") == [(10, 5)]


def test_published_values_are_loaded_and_replaced(lab):
    lab.change(published="theirs.csv", methods=["shuffle"])
    stamps = set()
    for line, row in (("a,12,\n", ("a", 12, None)), ("b,1.5,Author\n", ("b", 1.5, "Author"))):
        (lab.folder / "theirs.csv").write_text("instance,value,source\n" + line)
        lab.perform()
        assert lab.sql("select instance, value, source from published") == [row]
        stamps |= {*lab.sql("select stamp from suites")}
    assert len(stamps) == 2


def test_replicates_can_be_chosen_for_an_entry_and_overridden_for_a_run(lab):
    lab.change(methods=[{"method": "shuffle", "where": {"replicate": {"min": 2}}}])
    lab.perform(replicates=3)
    assert lab.sql("select replicate from results order by 1") == [(2,), (3,)]


def test_threads_and_a_gap_reach_the_method_and_the_store(tmp_path):
    own = {"x": {"kind": "exact", "command": ["sh", "-c", "echo {threads} {gap} > told"]}}
    lab = Lab.create(tmp_path, own, grid={"jobs": 3}, threads=2, gap=1.5, run=["x"])
    assert "needs 2 cores, not --cores 1" in lab.run(succeeds=False)
    lab.perform()
    assert (tmp_path / "told").read_text() == "2 1.5\n"
    assert lab.sql("select variant, threads, gap_limit from results") == [("x(threads=2, gap=1.5%)", 2, 1.5)]
