import json
from contextlib import suppress

from stepcore import Instance, ScheduleError, gantt
from stepcore.db.stored import instance_columns, schedule_columns
from stepcore.methods.method import Scope
from stepcore.problem import SUMS
from stepcore.problem.decoding import left_shifted
from stepcore.report.charts import chart, plain_bars
from tests import brute_force, brute_force_shop
from tests.report.site import week


def test_bars_read_straight_from_the_store_are_those_of_the_instance():
    plain, others = set(), 0
    classical = brute_force.cases(
        Scope(release_dates=True, deadlines=True, parallel_machines=True), count=100
    )
    for columns in (*classical, *brute_force_shop.cases(40, share=0.2)):
        instance = Instance(**columns)
        with suppress(ScheduleError):
            schedule = left_shifted(instance, range(instance.jobs))
            row = instance_columns(instance) | schedule_columns(instance, schedule)
            if (bars := plain_bars(row)) is None:
                others += 1
            else:
                assert bars == gantt.bars(instance, schedule)
                plain.add(instance.objective)
            assert len(json.loads(json.dumps(chart(row)))["bars"]["job"]) == instance.jobs
    assert plain >= set(SUMS) and others > 10


def test_a_schedule_that_cannot_be_drawn_gives_its_cause():
    instance, schedule, _ = week(1)
    row = instance_columns(instance) | schedule_columns(instance, schedule) | {"job_starts": "[0, 1]"}
    assert "overlap" in chart(row)["error"]
