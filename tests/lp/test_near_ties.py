"""The MIP baselines on large numbers that differ by a few units, where tolerances decide."""

import random

import pytest

from stepcore import Instance, UnsupportedProblemError, solve
from stepcore.errors import SolverError
from stepcore.lp import program
from tests import brute_force

BASELINES = ("dof-mip", "master-mip", "time-indexed-mip", "equal-length-mip")


def late_jobs(length, weight, shift=lambda: 0):
    """Six jobs of which three can be on time, in several ways that cost nearly the same."""
    due = ((2, 3), (2, 7), (3, 6), (3, 5), (3, 8), (2, 10))
    return Instance(
        [length - less + shift() for less in (5, 2, 5, 2, 2, 1)],
        objective="late-jobs",
        due_date=[jobs * length - less + shift() for jobs, less in due],
        weight=[weight - less + shift() for less in (4, 3, 5, 5, 1, 3)],
    )


@pytest.mark.parametrize("method", ["dof-mip", "master-mip"])
@pytest.mark.parametrize(("length", "weight"), [(90_000, 10**7), (90_000, 10**5), (1000, 3 * 10**7)])
def test_long_jobs_with_large_weights_are_refused(method, length, weight):
    with pytest.raises(UnsupportedProblemError, match="trusted only up to a product of 1,000,000,000"):
        solve(late_jobs(length, weight), method)


def test_scaled_costs_keep_the_optimum_even_past_that_limit(monkeypatch):
    monkeypatch.setattr(program, "_LARGEST_MIP_PRODUCT", 10**13, raising=False)
    assert solve(late_jobs(90_000, 10**7), "dof-mip").lower_bound == 29_999_987


@pytest.mark.parametrize(
    ("method", "length"),
    [
        ("dof-mip", 30),
        ("dof-mip", 90_000),
        ("master-mip", 30),
        ("master-mip", 30_000),
        ("time-indexed-mip", 8),
    ],
)
def test_near_ties_just_within_the_limits_are_proven(method, length):
    draws, weight = random.Random(length), min(3 * 10**7, 9 * 10**8 // length)
    for _ in range(12):
        instance = late_jobs(length, weight, lambda: draws.choice((0, 0, 0, -1, 1)))
        brute_force.check(instance, solve(instance, method), proven=True)


@pytest.mark.parametrize("method", BASELINES)
def test_a_solution_that_breaks_a_row_is_an_error_and_no_proof(monkeypatch, method):
    def without_capacity(self, run, columns, lower, upper, **options):
        jobs = run.instance.jobs
        lower[jobs:], upper = -float("inf"), [*upper[:jobs], *[float("inf")] * (len(upper) - jobs)]
        build(self, run, columns, lower, upper, **options)

    build = program.Program.__init__
    monkeypatch.setattr(program.Program, "__init__", without_capacity)
    with pytest.raises(SolverError, match=r"became a schedule of|overlap|after its deadline"):
        solve(Instance([2] * 4, objective="late-jobs", due_date=[3, 4, 5, 5], weight=[2, 3, 4, 5]), method)
