from functools import partial

from tests.report.papers import cut_short, instances, ours, report_of, stored_run, verdict

reported = partial(report_of, "diepen")
RULES = "equal-length-branch(sifting=true)"
PLAIN = "equal-length-branch(pairs=false, rewrite=false, sifting=true, tight_windows=false)"


def run(variant, replicate, stats, objective="tardiness", **columns):
    cell = {"jobs": 70, "length": 5, "objective": objective, "machines": 1}
    return stored_run(variant, cell, replicate, stats, optimum=1000.0, **columns)


def test_each_objective_fills_its_own_table():
    paper = reported(
        run(RULES, 1, {"relaxation": 999, "nodes": 6, "iterations": 100}, seconds=0.5),
        run(RULES, 2, {"relaxation": 1000, "nodes": 0, "iterations": 200}, seconds=1.5),
        run("equal-length-mip", 1, {"nodes": 1, "iterations": 900}, seconds=4.0),
        run("equal-length-mip", 2, {"nodes": 1, "iterations": 900}, **cut_short(30)),
        run(RULES, 3, {"relaxation": 980, "nodes": 2, "iterations": 50}, "late-jobs", **cut_short(30)),
    )
    columns = ("rules ms", "rules nodes", "gap ‰", "MIP ms")
    assert [ours(paper, "table-1", "70, 5", column) for column in columns] == [1000, 3, 0.5, "> 17,000"]
    assert ours(paper, "table-2", "70, 5", "gap ‰") == 20
    assert ours(paper, "table-3", "70, 5", "gap ‰") is None


def test_the_rules_are_judged_against_the_same_tree_and_not_the_mip():
    rows = [
        stored_run(variant, *instance, {"iterations": iterations}, seconds=seconds)
        for instance in instances("diepen", 2, length=5)
        for variant, iterations, seconds in (
            (RULES, 10, 2.0),
            (PLAIN, 20, 1.0),
            ("equal-length-mip", 5, 50.0),
        )
    ]
    paper = reported(*rows)
    assert verdict(paper, "p = 5, the rules almost always save simplex") == "reproduced"
    assert verdict(paper, "p = 5, the rules save time") == "not reproduced"
    assert verdict(paper, "The rules almost always save simplex") == "inconclusive"


def test_a_saving_on_average_is_not_one_almost_always():
    rows = [
        stored_run(variant, cell, replicate, {"iterations": iterations})
        for cell, replicate in instances("diepen", 2, length=5)
        for variant, iterations in ((RULES, 10), (PLAIN, 9 if replicate == 1 else 1000))
    ]
    assert verdict(reported(*rows), "p = 5, the rules almost always save simplex") == "not reproduced"


def test_column_generation_is_judged_without_its_integer_master():
    stats = {"relaxation": 990, "relaxation_seconds": 1.5, "nonzeros": 10, "full_nonzeros": 100}
    smallest = instances("diepen", 4, jobs=70, length=5)
    paper = reported(
        *(stored_run("frame-columns", *each, stats, **cut_short(30)) for each in smallest),
        *(stored_run("equal-length-lp", *each, {"relaxation": 1000}) for each in smallest),
    )
    assert verdict(paper, "far less") == verdict(paper, "often weaker") == "reproduced"
    assert verdict(paper, "considerably longer") == "not reproduced"
