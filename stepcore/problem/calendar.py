"""When a machine works. Clock time and working time convert by arithmetic, however far off they are."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from stepcore.problem.limits import NO_DEADLINE, IntArray

Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same times from 0 on, as the fewest spans, in order."""
    kept: list[Span] = []
    for begin, end in sorted((max(begin, 0), end) for begin, end in spans if end > max(begin, 0)):
        if kept and begin <= kept[-1][1]:
            kept[-1] = (kept[-1][0], max(kept[-1][1], end))
        else:
            kept.append((begin, end))
    return tuple(kept)


def folded(shifts: Iterable[Span], period: int) -> tuple[Span, ...]:
    """Shifts that repeat, as spans from 0 to ``period``."""
    moved = [(begin % period, begin % period + min(end - begin, period)) for begin, end in shifts]
    return merged(
        [*((begin, min(end, period)) for begin, end in moved), *((0, end - period) for _, end in moved)]
    )


class Calendar:
    """Shifts that repeat every ``period`` ticks from time 0, less some breaks.

    Both are as `folded` and `merged` give them. With no shifts, all the time between breaks is worked.
    A *window* is a span of work from one stop to the next.
    """

    def __init__(self, breaks: tuple[Span, ...] = (), shifts: tuple[Span, ...] = (), period: int = 0) -> None:
        if shifts in ((), ((0, period),)):
            shifts, period = (), 0
        self.breaks, self.shifts, self.period = breaks, shifts, period
        self._shift_begins = [begin for begin, _ in shifts]
        self._before_shift = [0, *accumulate(end - begin for begin, end in shifts)]
        self._break_begins = [begin for begin, _ in breaks]
        self._lost = [0, *accumulate(self._in_shifts(end) - self._in_shifts(begin) for begin, end in breaks)]
        self._before_break = [self._in_shifts(begin) - self._lost[i] for i, (begin, _) in enumerate(breaks)]

    @property
    def stops(self) -> bool:
        return bool(self.breaks or self.shifts)

    @cached_property
    def longest_shift(self) -> int:
        """The longest window that recurs, which no other window exceeds."""
        return max((self._shift_end(begin) - begin for begin, _ in self.shifts), default=NO_DEADLINE)

    def worked(self, time: int) -> int:
        """The working time from 0 to ``time``."""
        passed = bisect_right(self._break_begins, time)
        if passed and time < self.breaks[passed - 1][1]:
            return self._before_break[passed - 1]
        return self._in_shifts(time) - self._lost[passed]

    def resumes(self, worked: int) -> int:
        """When work goes on once this much is done. That is never inside a break."""
        worked += self._lost[bisect_right(self._before_break, worked)]
        if not self.shifts:
            return worked
        periods, rest = divmod(worked, self._before_shift[-1])
        shift = bisect_right(self._before_shift, rest) - 1
        return periods * self.period + self._shift_begins[shift] + rest - self._before_shift[shift]

    def finish(self, start: int, work: int) -> int:
        """When this much work from ``start`` is done."""
        return self.resumes(self.worked(start) + work - 1) + 1

    def windows(self, time: int = 0) -> Iterator[Span]:
        """The windows from ``time`` on. They end only with one that closes at `NO_DEADLINE`."""
        while time < NO_DEADLINE:
            begin = self.resumes(self.worked(time))
            passed = bisect_right(self._break_begins, begin)
            time = min([self._shift_end(begin), *self._break_begins[passed : passed + 1]])
            yield begin, time

    def worked_each(self, times: IntArray) -> IntArray:
        """`worked`, for many times at once."""
        worked = times
        if self.shifts:
            (begins, ends), (periods, rest) = np.array(self.shifts).T, np.divmod(times, self.period)
            shift = (begins.searchsorted(rest, "right") - 1).clip(0)
            worked = periods * self._before_shift[-1] + np.take(self._before_shift, shift)
            worked += (np.minimum(rest, ends[shift]) - begins[shift]).clip(0)
        if self.breaks:
            # Inside a break, no more is done than when it began.
            passed = np.searchsorted([end for _, end in self.breaks], times, "right")
            most = np.take([*self._before_break, 2**63 - 1], passed)
            worked = np.minimum(worked - np.take(self._lost, passed), most)
        return worked

    def resumes_each(self, worked: IntArray) -> IntArray:
        """`resumes`, for many amounts at once."""
        if self.breaks:
            worked = worked + np.take(self._lost, np.searchsorted(self._before_break, worked, "right"))
        if not self.shifts:
            return worked
        periods, rest = np.divmod(worked, self._before_shift[-1])
        shift = np.searchsorted(self._before_shift, rest, "right") - 1
        offsets = np.subtract(self._shift_begins, self._before_shift[:-1])
        return periods * self.period + offsets[shift] + rest

    def windows_before(self, time: int, most: int) -> tuple[IntArray, IntArray]:
        """When the `windows` that open before ``time`` open and close, for the first ``most`` of them."""
        after, before = np.array([0, *chain(*self.breaks), NO_DEADLINE]).reshape(-1, 2).T
        is_open = after < np.minimum(before, time)
        after, before = after[is_open], before[is_open]
        if not self.shifts:
            return after[:most], before[:most]
        begins, ends = np.array(self.shifts).T
        if begins[0] == 0 and ends[-1] == self.period:  # One shift runs on into the next period.
            begins, ends = begins[1:], np.append(ends[1:-1], self.period + ends[0])

        def shifts_up_to(times: IntArray, edges: IntArray) -> IntArray:
            periods, rest = np.divmod(times - begins[0], self.period)
            return periods * len(edges) + edges.searchsorted(rest + begins[0], "right")

        # Number the shifts through all periods, and list those that meet each span between two breaks.
        first = shifts_up_to(after, ends)
        listed = (shifts_up_to(np.minimum(before, time) - 1, begins) - first).cumsum().clip(max=most)
        counts = np.diff(listed, prepend=0)
        span = np.repeat(np.arange(len(counts)), counts)
        periods, shift = np.divmod(np.arange(len(span)) + (first - listed + counts)[span], len(begins))
        opens, closes = periods * self.period + begins[shift], periods * self.period + ends[shift]
        return np.maximum(opens, after[span]), np.minimum(closes, before[span])

    def earliest(self, time: int, work: int, *, pause: bool = True) -> int | None:
        """The first moment from ``time`` at which the work may begin. ``None`` if it fits no window."""
        if pause:
            return self.resumes(self.worked(time))
        if work > self.longest_shift:
            return None
        return next(begin for begin, end in self.windows(time) if end - begin >= work)

    def _in_shifts(self, time: int) -> int:
        if not self.shifts:
            return time
        periods, rest = divmod(time, self.period)
        shift = max(bisect_right(self._shift_begins, rest) - 1, 0)
        begin, end = self.shifts[shift]
        return periods * self._before_shift[-1] + self._before_shift[shift] + max(min(rest, end) - begin, 0)

    def _shift_end(self, time: int) -> int:
        if not self.shifts:
            return NO_DEADLINE
        rest = time % self.period
        end = self.shifts[bisect_right(self._shift_begins, rest) - 1][1]
        runs_on = self.shifts[0][1] if end == self.period and self.shifts[0][0] == 0 else 0
        return time - rest + end + runs_on
