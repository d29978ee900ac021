"""The completion times that some optimal schedule keeps to."""

import numpy as np

from stepcore.problem import NO_DEADLINE, Instance, IntArray

# Sorting this many sums takes about a tenth of a second.
_MOST_SUMS = 8_000_000


def candidate_times(instance: Instance, first: int, last: int, most: int) -> IntArray | None:
    """Those from ``first`` to ``last``, or ``None`` if they are more than ``most``.

    Jobs that run back to back can slide together until one meets a date. So each completes a sum of lengths
    from a date, and such times are few on any horizon if the jobs are few or their lengths equal.
    """
    dates = _dates(instance)
    if instance.has_equal_lengths:
        multiples = (0 if instance.costs.regular else -instance.jobs, instance.jobs)
        return progressions(dates, int(instance.processing_time[0]), multiples, (first, last), most)
    sums = _sums(instance, last - int(dates[0]) if instance.costs.regular else last, most)
    if sums is not None and not instance.costs.regular:
        sums = np.append(-sums[:0:-1], sums)
    if sums is not None and len(dates) * len(sums) <= min(_MOST_SUMS, 16 * (last - first + 1)):
        times = (dates[:, None] + sums).ravel()
        times = _distinct(times[(first <= times) & (times <= last)])
        return times if len(times) <= most else None
    return np.arange(first, last + 1) if last - first < most else None


def _dates(instance: Instance) -> IntArray:
    if instance.costs.regular:
        return _distinct(instance.release_date)
    costs, deadlines = instance.costs, instance.deadline[instance.deadline != NO_DEADLINE]
    reached = costs.value[:-1] + costs.slope[:-1] * np.diff(costs.after)
    jumps = costs.after[1:][(reached != costs.value[1:]) & (costs.after[1:] > 0)]
    return _distinct(np.concatenate([instance.release_date, deadlines, costs.after, jumps + 1]))


def _sums(instance: Instance, largest: int, most: int) -> IntArray | None:
    """The sums of sets of lengths, up to ``largest``. ``None`` if too many, or too dense to be worth it."""
    sums = np.zeros(1, np.int64)
    for length in instance.processing_time.tolist():
        sums = _distinct(np.append(sums, sums[sums <= largest - length] + length))
        if len(sums) > min(most, largest // 2 + 1, _MOST_SUMS // instance.jobs):
            return None
    return sums


def progressions(
    dates: IntArray, length: int, multiples: tuple[int, int], span: tuple[int, int], most: int
) -> IntArray | None:
    """Each of the sorted dates plus each multiple of the length, within the span and without repeats.

    Both ranges include their ends. ``None`` if the times are more than ``most``.
    """
    first, last = span
    dates = dates[np.argsort(dates % length, kind="stable")]
    low = np.maximum(dates + multiples[0] * length, first + (dates - first) % length)
    high = np.minimum(dates + multiples[1] * length, last - (last - dates) % length)
    same_remainder = np.diff(dates) % length == 0
    low[1:] = np.where(same_remainder, np.maximum(low[1:], high[:-1] + length), low[1:])
    counts = np.maximum((high - low) // length + 1, 0)
    if counts.sum() > most:
        return None
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.sort(np.repeat(low, counts) + steps * length)


def _distinct(values: IntArray) -> IntArray:
    values = np.sort(values)
    return values[np.diff(values, prepend=values[:1] - 1) > 0]
