"""How long a chain of work can take, when each step of it may fall to the slowest of several calendars."""

import math
from collections.abc import Collection
from functools import cache
from itertools import islice

from stepcore.errors import InputError
from stepcore.problem.calendar import Calendar
from stepcore.problem.limits import MAX_WINDOWS


def latest_finish(calendars: Collection[Calendar], time: int, steps: int, work: int, window: int) -> int:
    """The end of so many steps of this much work. Only windows of at least the length ``window`` count.

    Shifts repeat, so a step is worked out once for each time in their period. A calendar is asked on its own
    only at a step that meets one of its breaks.
    """
    if steps == 1:
        return max(_finish(calendar, time, work, window) for calendar in calendars)
    patterns = [Calendar((), *each) for each in {(each.shifts, each.period) for each in calendars}]
    period = math.lcm(*(pattern.period or 1 for pattern in patterns))

    @cache
    def duration(phase: int) -> int:
        return max(_finish(pattern, phase, work, window) for pattern in patterns) - phase

    ahead = [(begin, end, calendar) for calendar in calendars for begin, end in calendar.breaks]
    ahead.sort(key=lambda each: -each[0])
    near: list[tuple[int, int, Calendar]] = []
    for _ in range(steps):
        end = time + duration(time % period)
        # A break just after the end may leave the last window too short to count.
        while ahead and ahead[-1][0] < end + window:
            near.append(ahead.pop())
        if near := [each for each in near if each[1] > time]:
            end = max(end, *(_finish(each, time, work, window) for each in {each[2] for each in near}))
        time = end
    return time


def _finish(calendar: Calendar, time: int, work: int, window: int) -> int:
    """When the work is done if only windows of some length count, or else the longest that there are."""
    if not window:
        return calendar.finish(time, work)
    window = min(window, calendar.longest_shift)
    for begin, end in islice(calendar.windows(time), MAX_WINDOWS):
        if end - begin >= window:
            if end - begin >= work:
                return begin + work
            work -= end - begin
    raise InputError(f"the jobs could span more than {MAX_WINDOWS:,} shifts; check the time unit")
