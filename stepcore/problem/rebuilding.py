"""The one way in which an instance is made from another: with other jobs, times or costs."""

from collections.abc import Callable, Sequence
from typing import Any

from stepcore.errors import UnsupportedProblemError
from stepcore.problem.features import CLASSICAL, SHOP, Feature
from stepcore.problem.instance import Instance
from stepcore.problem.limits import MUST_RUN, NO_DEADLINE, IntArray
from stepcore.problem.machines import Machine
from stepcore.problem.objectives import Objective

# Takes a whole number, or an array of them.
Convert = Callable[[Any], Any]


def rebuilt(
    instance: Instance,
    *,
    jobs: IntArray | None = None,
    time: Convert | None = None,
    price: Convert | None = None,
    **changes: Any,
) -> Instance:
    """The instance with only these ``jobs``, each ``time`` and rejection ``price`` converted, and changes.

    It starts from what the instance means, and not from the arguments that `Instance.columns` gives back: a
    speed or a list of eligible machines has become processing times. Pieces and units are the caller's to
    give, if a conversion touches them.
    """
    if lost := instance.features - (SHOP if jobs is None else CLASSICAL):
        action = "a problem cannot be transformed" if jobs is None else "jobs cannot be solved apart"
        raise UnsupportedProblemError(f"{action} with {min(lost)}")
    columns = _of_jobs(instance, slice(None) if jobs is None else jobs, time)
    if jobs is None and (instance.is_shop or instance.machine_names):
        columns |= _of_shop(instance, time, price)
    return Instance(**columns | changes)


def _of_jobs(instance: Instance, jobs: IntArray | slice, time: Convert | None) -> dict[str, Any]:
    def chosen(cells: Sequence[Any]) -> Sequence[Any]:
        return cells[jobs] if isinstance(jobs, slice) else [cells[job] for job in jobs.tolist()]

    columns: dict[str, Any] = {
        "objective": instance.objective,
        "machines": instance.machines,
        "names": chosen(instance.names),
        "weight": instance.weight[jobs],
        "earliness_weight": instance.earliness_weight[jobs],
    }
    for name in ("processing_time", "release_date", "due_date", "due_from"):
        columns[name] = _converted(getattr(instance, name)[jobs], time)
    if instance.has_deadlines:
        columns["deadline"] = _converted(instance.deadline[jobs], time, absent=NO_DEADLINE)
    if instance.objective is Objective.STEP:
        steps = chosen(instance.steps)
        columns["steps"] = [[(time(due), cost) for due, cost in job] for job in steps] if time else steps
    elif instance.objective is Objective.PIECEWISE:
        columns["pieces"] = chosen(instance.costs.pieces)
    return columns


def _of_shop(instance: Instance, time: Convert | None, price: Convert | None) -> dict[str, Any]:
    shop, features, convert = instance.shop, instance.features, time or int
    columns: dict[str, Any] = {"family": shop.setups.families}
    unrelated = Feature.UNRELATED_MACHINES in features
    if unrelated:
        columns["processing_time"] = _converted(shop.lengths, time)
    if unrelated or set(shop.machines) != {Machine()}:
        columns["machines"] = [
            Machine(
                str(number) if unrelated and machine.name is None else machine.name,
                [(convert(begin), convert(end)) for begin, end in calendar.breaks],
                [(convert(begin), convert(end)) for begin, end in calendar.shifts],
                convert(calendar.period),
                family=machine.family,
            )
            for number, (machine, calendar) in enumerate(zip(shop.machines, shop.calendars, strict=True))
        ]
    if Feature.NO_PAUSE in features:
        columns["pause"] = shop.pause
    if Feature.SETUPS in features:
        columns["setup_time"] = _converted(shop.setups.own, time)
        columns["setups"] = [(*pair, convert(each)) for pair, each in shop.setups.pairs.items()]
    if Feature.PRECEDENCES in features:
        columns["after"] = [tuple(instance.names[job] for job in jobs) for jobs in shop.predecessors]
    if Feature.REJECTION in features:
        columns["rejection_cost"] = _converted(shop.rejection_cost, price, absent=MUST_RUN)
    return columns


def _converted(values: IntArray, convert: Convert | None, absent: int | None = None) -> Any:
    """In Python's integers where 64 bits could overflow, so that `Instance` sees a value past its limit."""
    if convert is None:
        return values
    if absent is not None:
        return [None if value == absent else convert(value) for value in values.tolist()]
    fits = all(
        abs(convert(int(extreme))) < 2**62 for extreme in (values.min(initial=0), values.max(initial=0))
    )
    return convert(values if fits else values.astype(object))
