"""Unfolds the cheap paths of the dense relaxation into a graph, in exact time."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.relaxations.dominant_order._dense cimport DenseRelaxation
from stepcore.relaxations.dominant_order._frontier cimport Choice, Frontier, Future
from stepcore.diagrams._graph cimport Graph

from stepcore.diagrams._graph import LAYER


@cython.final
cdef class Unfolder:
    """The cost-to-go of ``dense``, which holds ``occurrences`` in multiples of ``unit``, guides the search.

    Its whole table would fill the memory. So only every few rows are kept, and the rows between are
    computed again, for just the times that the search can reach.
    """

    cdef DenseRelaxation dense
    cdef int64_t unit, price_sum
    cdef const int64_t[::1] length, release, deadline, usual
    cdef readonly int64_t value, lowest_dropped
    cdef Frontier frontier

    cdef Py_ssize_t stride
    cdef int32_t[::1] checkpoints, rows, inner_rows
    cdef int64_t[::1] checkpoint_at, row_high
    cdef int64_t row_low, row_width

    def __init__(self, DenseRelaxation dense, occurrences, int64_t unit):
        self.dense, self.unit = dense, unit
        self.length, self.release = occurrences.length, occurrences.release
        self.deadline = occurrences.deadline
        self.stride = max(16, <Py_ssize_t>sqrt(dense.blocks) // 2)
        ends = np.minimum(np.arange(0, dense.blocks, self.stride) + self.stride, dense.blocks)
        widths = np.asarray(dense.latest)[ends] - np.asarray(dense.earliest)[ends] + 1
        self.checkpoint_at = np.append(0, np.cumsum(widths))
        self.checkpoints = np.empty(widths.sum() + 1, np.int32)
        self.rows = np.empty(self.stride * dense.width, np.int32)
        self.inner_rows = np.empty(np.diff(dense.first).max(initial=1) * dense.width, np.int32)
        self.row_high = np.zeros(self.stride + 1, np.int64)

    def set_prices(self, const int64_t[::1] prices, Clock clock):
        """Run the full dynamic program, and set its fixed-point ``value``. False if the clock stopped it."""
        cdef DenseRelaxation dense = self.dense
        cdef Py_ssize_t block, at
        with nogil:
            self.price_sum = dense.set_prices(&prices[0])
            dense.reset_row()
            for block in range(dense.blocks - 1, -1, -1):
                if block % self.stride == self.stride - 1 or block == dense.blocks - 1:
                    if clock.spend(dense.work * self.stride / dense.blocks):
                        with gil:
                            return False
                    at = self.checkpoint_at[block // self.stride]
                    copy_cells(
                        &self.checkpoints[at],
                        dense.row + dense.earliest[block + 1],
                        self.checkpoint_at[block // self.stride + 1] - at,
                    )
                dense.step_back(block, dense.earliest[block], dense.latest[block], False)
        self.value = self.in_fixed_point(dense.row[dense.earliest[0]])
        return True

    def unfold(
        self, const int64_t[::1] usual, int64_t limit, Py_ssize_t most_states, Py_ssize_t most_nodes,
        Clock clock,
    ):
        """The graph of the paths with a value of at most ``limit``, or ``None`` if the clock stopped.

        Past ``most_states`` at one layer, or fewer near ``most_nodes``, the dearest are dropped.
        Every path below ``lowest_dropped`` is in the graph. Its labels are positions of occurrences, with a
        generator before its copies. Its reference takes the ``usual`` ones, which must be no copies.
        """
        cdef DenseRelaxation dense = self.dense
        cdef Py_ssize_t block, block_size, share
        self.usual = usual
        self.frontier = Frontier(
            dense.earliest[0] * self.unit, self.unit, (limit >> dense.shift) + self.price_sum, most_states
        )
        with nogil:
            for block in range(dense.blocks):
                block_size = dense.first[block + 1] - dense.first[block]
                if clock.spend(0.3 * dense.work / dense.blocks + 15.0 * self.frontier.width * block_size):
                    with gil:
                        return None
                if block % self.stride == 0 and self.frontier.width:
                    self.recompute_rows(block)
                if 2 * self.frontier.size > most_nodes:
                    share = (most_nodes - self.frontier.size) // (dense.layers - dense.first[block])
                    self.frontier.most_states = min(max(share, 1), most_states)
                if self.frontier.width:
                    self.pass_block(block)
                self.frontier.layer = dense.first[block + 1]
        self.lowest_dropped = min(limit + 1, self.in_fixed_point(self.frontier.lowest_dropped))
        nodes, root = self.frontier.finish()
        self.frontier = None
        return Graph(dense, nodes, self.layers(), root)

    cdef layers(self):
        first = np.asarray(self.dense.first)
        label = np.arange(self.dense.layers) - 1
        label[first[:self.dense.blocks]] = first[1:] - 1
        layers = np.zeros(self.dense.layers + 1, LAYER)
        in_order = layers[:0:-1]
        in_order["label"], in_order["usual"] = label, np.asarray(self.usual)[label]
        in_order["job"] = np.asarray(self.dense.job)[label]
        in_order["cost"] = np.asarray(self.dense.cost)[label]
        return layers

    cdef inline int64_t in_fixed_point(self, int64_t path_cost) noexcept nogil:
        return (path_cost - self.price_sum) * (<int64_t>1 << self.dense.shift)

    cdef void recompute_rows(self, Py_ssize_t start) noexcept nogil:
        """Fill ``rows`` with the cost-to-go after each of the next ``stride`` blocks."""
        cdef Py_ssize_t count = min(self.stride, self.dense.blocks - start), offset, block, k, at
        cdef int64_t low, reach = self.frontier.states[self.frontier.width - 1].time
        cdef int32_t* row = self.dense.row
        self.row_low, self.row_high[0] = self.frontier.states[0].time // self.unit, reach // self.unit
        for offset in range(count):
            block = start + offset
            k = self.dense.first[block + 1] - 1
            if k > self.dense.first[block]:
                reach = max(reach, self.deadline[k])
            reach = max(reach, min(max(reach, self.release[k]) + self.length[k], self.deadline[k]))
            reach = max(reach, self.dense.earliest[block + 1] * self.unit)
            self.row_high[offset + 1] = reach // self.unit
        self.row_width = self.row_high[count] - self.row_low + 1

        low = max(self.row_low, self.dense.earliest[start + count])
        at = self.checkpoint_at[start // self.stride] + low - self.dense.earliest[start + count]
        copy_cells(row + low, &self.checkpoints[at], self.row_high[count] - low + 1)
        for offset in range(count - 1, -1, -1):
            block, at = start + offset, offset * self.row_width
            copy_cells(&self.rows[at], row + self.row_low, self.row_high[offset + 1] - self.row_low + 1)
            low = max(self.row_low, self.dense.earliest[block])
            self.dense.step_back(block, low, self.row_high[offset], False)

    cdef int pass_block(self, Py_ssize_t block) except -1 nogil:
        cdef Py_ssize_t first = self.dense.first[block], k = self.dense.first[block + 1] - 1, copy
        cdef const int32_t* to_go = &self.rows[block % self.stride * self.row_width] - self.row_low
        cdef Future after = Future(self.dense.earliest[block + 1] * self.unit, to_go), inside
        cdef int64_t last_start = self.deadline[k] - self.length[k], low = self.frontier.states[0].time
        cdef Choice choice = self.choice(k, after)
        if first == k or max(low, self.release[k]) > last_start:
            self.frontier.choose(&choice)
            return self.frontier.merge()

        # The generator is chosen before its copies, and runs after them.
        low //= self.unit
        cdef int64_t width = self.recompute_inner_rows(first, k, to_go, low)
        inside = Future(self.release[first], &self.inner_rows[0] - low)
        choice.release, choice.length, choice.deadline, choice.taken = 0, 0, last_start, inside
        self.frontier.choose(&choice)
        self.frontier.enter_block()
        for copy in range(first, k):
            inside = Future(self.release[copy + 1], inside.to_go + width)
            choice = self.choice(copy, inside)
            self.frontier.choose(&choice)
            self.frontier.merge()
        return self.frontier.leave_block(self.release[k], self.length[k], after.earliest)

    cdef inline Choice choice(self, Py_ssize_t k, Future future) noexcept nogil:
        cdef int64_t cost = self.dense.priced[k]
        return Choice(self.release[k], self.length[k], self.deadline[k], cost, self.usual[k], future, future)

    cdef int64_t recompute_inner_rows(
        self, Py_ssize_t first, Py_ssize_t generator, const int32_t* after, int64_t low
    ) noexcept nogil:
        """Fill ``inner_rows`` with the cost-to-go before each occurrence of a block. Returns their width."""
        cdef int64_t high = max(self.frontier.states[self.frontier.width - 1].time, self.release[generator])
        cdef Py_ssize_t k, t
        cdef int32_t* saved
        for k in range(first, generator):
            high = max(high, self.deadline[k])
        high = min(high, self.deadline[generator] - self.length[generator]) // self.unit
        cdef int64_t known_from = self.dense.start_inner(generator, after, low)
        for k in range(generator, first - 1, -1):
            if k < generator:
                known_from = self.dense.step_inner(k, known_from, low, False)
            saved = &self.inner_rows[(k - first) * (high - low + 1)] - low
            for t in range(max(low, self.dense.release[k]), known_from):
                saved[t] = self.dense.inner[known_from]
            copy_cells(saved + known_from, self.dense.inner + known_from, high - known_from + 1)
        return high - low + 1


cdef inline void copy_cells(int32_t* target, const int32_t* source, int64_t count) noexcept nogil:
    memcpy(target, source, count * sizeof(int32_t))
