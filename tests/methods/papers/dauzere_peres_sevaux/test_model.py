import pytest

from stepcore import UnsupportedProblemError, solve
from stepcore.generators import generate
from stepcore.methods.papers.dauzere_peres_sevaux.model import Model
from stepcore.runtime.run import Run, Stop
from tests import brute_force
from tests.methods.papers.dauzere_peres_sevaux.helpers import crowded, jobs, model_of, model_optimum

OPTIONS = [
    {"reductions": first, "improvements": second} for first in (True, False) for second in (True, False)
]


def test_every_form_of_the_model_keeps_the_optimum():
    for instance in crowded(300):
        optimum = brute_force.optimum(instance)
        for options in OPTIONS:
            assert model_optimum(model_of(instance, **options)) == optimum, (instance.columns(), options)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("method", ["master-lp", "master-lagrangian", "master-mip"])
def test_methods_agree_with_brute_force_in_every_form(method, options):
    for instance in crowded(16, seed=1):
        brute_force.check(
            instance, solve(instance, method, parameters=options), proven=method == "master-mip"
        )


def test_nested_windows_give_the_longest_sequence():
    instance = jobs(*((job, 5, 40 - job, 1) for job in range(10)))
    assert len(model_of(instance)) == 10 * 11 // 2


def test_agreeable_dates_give_one_position_a_job():
    instance = jobs(*((job, 2, 9 + job // 2, 1 + job % 3) for job in range(10)))
    assert model_of(instance).job.tolist() == list(range(10))


def test_a_copy_that_cannot_be_on_time_is_removed():
    instance = jobs((0, 4, 7, 5), (4, 1, 6, 1))
    assert model_of(instance, reductions=False).job.tolist() == [0, 1, 0]
    assert model_of(instance).job.tolist() == [0, 1]


def test_a_copy_ends_no_earlier_than_its_generator_is_due():
    model = model_of(jobs((0, 2, 20, 1), (3, 1, 9, 1), (30, 1, 31, 1)))
    assert (model.earliest + model.delay + model.length).tolist() == [2, 4, 9, 31]


def test_weights_are_equal_if_those_of_the_contenders_are():
    model = model_of(jobs((0, 2, 3, 7), (1, 3, 9, 7), (5, 2, 6, 3), (0, 1, 9, 0)))
    assert (model.equal_weights, model.unit, model.fixed_cost) == (True, 7, 3)


def test_the_improvements_never_lower_the_linear_bound():
    for instance in crowded(20, seed=6):
        plain, improved = (
            solve(instance, "master-lp", parameters={"improvements": on}) for on in (False, True)
        )
        assert improved.stats["relaxation"] >= plain.stats["relaxation"] - 1e-6


def test_distant_dates_cost_the_mip_no_precision():
    for instance in crowded(6, seed=2):
        distant = instance.replace(
            release_date=instance.release_date + 10**15, due_date=instance.due_date + 10**15
        )
        result = solve(distant, "master-mip")
        assert (result.status, result.objective) == ("optimal", brute_force.optimum(instance))


def test_a_sequence_too_long_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("stepcore.methods.papers.dauzere_peres_sevaux.model._BYTES_PER_POSITION", 2**50)
    with pytest.raises(UnsupportedProblemError, match="master sequence is too long"):
        solve(generate("late-jobs", jobs=30), "master-lp")


def test_building_stops_with_the_run():
    run = Run(generate("late-jobs", jobs=30))
    run.halt(Stop.INTERRUPTED)
    assert Model.of(run) is None
