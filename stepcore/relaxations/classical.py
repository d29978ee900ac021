"""A shop relaxed to identical machines that never stop, so that the classical bounds and methods apply."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import (
    CLASSICAL,
    MUST_RUN,
    NO_DEADLINE,
    REJECTED,
    Feature,
    Instance,
    IntArray,
    Objective,
    Piece,
    Schedule,
)
from stepcore.problem.calendar import Calendar

# A cost that rises with the clock has a piece for each window of working time.
_MOST_PIECES = 300_000


@dataclass(frozen=True)
class Classical:
    """Each job takes its shortest length and set-up, and costs at most its rejection, deadline or not.

    A calendar that all machines share becomes a change of clock. Other breaks are dropped.
    """

    original: Instance
    relaxed: Instance
    calendar: Calendar

    @classmethod
    def of(cls, instance: Instance, head: IntArray) -> "Classical | None":
        """``head`` holds the release dates, or better ones. ``None`` if the numbers grow too large."""
        shop = instance.shop
        calendar = shop.calendars[0] if len(set(shop.calendars)) == 1 else Calendar()
        most = _MOST_PIECES // instance.jobs + 1 if instance.costs.slope.any() else 0
        windows = list(
            takewhile(lambda window: window[0] < instance.horizon, islice(calendar.windows(), most + 1))
        )
        if most and len(windows) > most:
            calendar, windows = Calendar(), []
        opens = [begin for begin, _ in windows] if most else []
        deadlines, prices = instance.deadline.tolist(), shop.rejection_cost.tolist()
        pieces = [
            list(_capped(list(_in_working_time(own, calendar, opens)), price, _worked(calendar, deadline)))
            for own, price, deadline in zip(instance.costs.pieces, prices, deadlines, strict=True)
        ]
        costs: dict[str, object] = {"pieces": pieces}
        if instance.objective in (Objective.STEP, Objective.LATE_JOBS):
            costs = {"steps": [[piece[:2] for piece in job if piece.value] for job in pieces]}
        try:
            relaxed = Instance(
                instance.processing_time + shop.setups.shortest,
                machines=instance.machines,
                release_date=map(calendar.worked, head.tolist()),
                deadline=[
                    _worked(calendar, end) if price == MUST_RUN else None
                    for end, price in zip(deadlines, prices, strict=True)
                ],
                **costs,  # type: ignore[arg-type]
            )
        except InputError:
            return None
        return cls(instance, relaxed, calendar)

    @property
    def exact(self) -> bool:
        """Whether nothing is lost, so that every schedule can be restored at its cost."""
        kept = CLASSICAL | {Feature.REJECTION} | ({Feature.BREAKS} if self.calendar.stops else set())
        return self.original.features <= kept

    def restore(self, schedule: Schedule) -> Schedule:
        original = self.original
        works = list(zip(schedule.start.tolist(), original.processing_time.tolist(), strict=True))
        start = np.array([self.calendar.resumes(begin) for begin, _ in works])
        end = np.array([self.calendar.resumes(begin + length - 1) + 1 for begin, length in works])
        price = original.shop.rejection_cost
        rejected = (price != MUST_RUN) & ((end > original.deadline) | (original.costs.at_each(end) > price))
        return Schedule(start * ~rejected, np.where(rejected, REJECTED, schedule.machine))


def _worked(calendar: Calendar, deadline: int) -> int:
    return deadline if deadline == NO_DEADLINE else calendar.worked(max(deadline, 0))


def _in_working_time(pieces: Sequence[Piece], calendar: Calendar, opens: list[int]) -> Iterator[Piece]:
    """Past the windows that open at ``opens``, a rising cost is understated."""
    untils = [*(piece.after for piece in pieces[1:]), NO_DEADLINE]
    for piece, until in zip(pieces, untils, strict=True):
        for time in [piece.after, *(time for time in opens if piece.slope and piece.after < time < until)]:
            worked = calendar.worked(time)
            yield Piece(worked, piece.at(calendar.resumes(worked)), piece.slope)


def _capped(pieces: list[Piece], price: int, deadline: int) -> Iterator[Piece]:
    """The lesser of a cost and the price of rejection, which alone applies after the deadline."""
    if price == MUST_RUN:
        yield from (
            piece
            for piece, later in zip(pieces, [*pieces[1:], None], strict=True)
            if not later or later.after > piece.after
        )
        return
    for piece, until in zip(pieces, [*(piece.after for piece in pieces[1:]), deadline], strict=True):
        until, afters = min(until, deadline), [piece.after]
        if (
            piece.slope
            and piece.after < (crossing := piece.after + (price - piece.value) // piece.slope) < until
        ):
            afters.append(crossing)
        for after in afters if piece.after < until else ():
            below = piece.at(after + 1) + (piece.slope < 0) <= price
            yield Piece(after, piece.at(after), piece.slope) if below else Piece(after, price)
    if deadline != NO_DEADLINE:
        yield Piece(deadline, price)
