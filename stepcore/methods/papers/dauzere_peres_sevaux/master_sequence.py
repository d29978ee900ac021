"""The master sequence of Dauzère-Pérès and Sevaux, which has every useful order as a subsequence."""

from collections.abc import Iterator

import numpy as np

from stepcore.problem import IntArray


def master_blocks(release: IntArray, due: IntArray) -> Iterator[tuple[int, IntArray]]:
    """Each item in order of release date and then due date, with the copies that follow it.

    If some items can all meet their due dates, they can in an order where an item precedes one released
    earlier only if it is due strictly earlier. So each item generates a copy of every item before it that is
    due later, in order of due date.
    """
    order = np.lexsort((due, release))
    rank = np.argsort(order)
    by_due = order[np.argsort(due[order], kind="stable")]
    sorted_due, rank_by_due = due[by_due], rank[by_due]
    for position, item in enumerate(order.tolist()):
        first = np.searchsorted(sorted_due, due[item], side="right")
        yield item, by_due[first:][rank_by_due[first:] < position]
