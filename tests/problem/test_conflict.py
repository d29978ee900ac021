import random

from stepcore import Instance
from stepcore.problem.conflict import conflicting_jobs
from tests import brute_force


def test_conflict_is_the_longest_jobs_of_the_overloaded_window():
    instance = Instance([2, 1, 5, 5, 9], release_date=[0, 10, 10, 11, 0], deadline=[5, 18, 19, 19, None])
    assert conflicting_jobs(instance) == (2, 3)


def test_conflict_is_infeasible_on_its_own():
    draws, infeasible = random.Random(1), 0
    for _ in range(200):
        lengths, releases = ([draws.randint(low, 5) for _ in range(5)] for low in (1, 0))
        deadlines = [r + p + draws.randint(0, 5) for r, p in zip(releases, lengths, strict=True)]
        columns = {"processing_time": lengths, "release_date": releases, "deadline": deadlines}
        instance = Instance(**columns, machines=draws.randint(1, 2))
        if brute_force.optimum(instance) is None:
            jobs, infeasible = conflicting_jobs(instance), infeasible + 1
            part = {name: [column[job] for job in jobs] for name, column in columns.items()}
            assert brute_force.optimum(Instance(**part, machines=instance.machines)) is None
    assert infeasible > 50
