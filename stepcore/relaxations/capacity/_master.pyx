"""The capacity LP over a few columns for each job, solved by the method of multipliers.

A column is a job at one completion time. A row keeps an interval's mean load within the machine count. A
sweep visits each job, and moves its weight to its cheapest column by one Newton step on the augmented
Lagrangean, as path-based traffic assignment does. Nothing here is exact: it only finds the prices that
`Pricing` certifies.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from stepcore.problem._jobs cimport Job, Jobs, cost_at
from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below, random_word

cdef enum:
    COLUMNS = 8  # For each job.
    SAMPLES = 4  # New columns that a visit tries.
    BUCKETS_PER_INTERVAL = 4

# The share of the classical update that a multiplier takes after each sweep. The whole of it oscillates.
cdef double DUAL_STEP = 0.5

# It covers the intervals `first` to `last`: the shares `head` and `tail` of those two, and all of the others.
# A job that is left out has the end 0, and covers none.
cdef packed struct Column:
    int64_t end
    double weight
    double cost
    double head
    double tail
    int32_t first
    int32_t last

# `price` is the multiplier plus the penalty times the overload, and counts only where it is positive.
cdef packed struct Row:
    double price
    double penalty
    double multiplier

COLUMN = np.dtype(
    [("end", "i8"), *((name, "f8") for name in ("weight", "cost", "head", "tail"))]
    + [("first", "i4"), ("last", "i4")]
)
ROW = np.dtype([(name, "f8") for name in ("price", "penalty", "multiplier")])


@cython.final
cdef class Master:
    """Starts with each job at its entry of ``ends``. ``omission`` is infinite where a job must run.

    Attributes
    ----------
    mean_multipliers
        What one machine earns in each interval, averaged over the last `sweep`.
    """

    cdef Jobs jobs
    cdef double machines
    cdef uint64_t random_state
    cdef const double[::1] omission
    cdef Column[:, ::1] columns
    cdef int64_t[::1] counts, order

    cdef Py_ssize_t intervals
    cdef const int64_t[::1] edges
    cdef Row[::1] rows
    cdef readonly object mean_multipliers
    # As they were when the sweep began: the price up to each edge, and of a unit of time after it.
    cdef double[::1] income, rate, inverse_width
    # The interval in which each of some equal spans of time begins.
    cdef int64_t[::1] buckets
    cdef int bucket_shift

    def __init__(self, Jobs jobs, machines, omission, ends, uint64_t seed):
        self.jobs, self.machines, self.omission, self.random_state = jobs, machines, omission, seed
        columns = np.zeros((jobs.count, COLUMNS), COLUMN)
        columns["end"][:, 0], columns["weight"][:, 0] = ends, 1
        self.columns, self.counts, self.order = columns, np.ones(jobs.count, np.int64), np.arange(jobs.count)

    def solution(self):
        """For each job, its columns' completion times and their weights."""
        columns = np.asarray(self.columns)
        used = np.arange(COLUMNS) < np.asarray(self.counts)[:, None]
        return columns["end"].copy(), columns["weight"] * used

    def set_rows(self, edges, multipliers, penalties):
        """Price the intervals between these edges, the first of which is 0. Later time is free."""
        cdef Py_ssize_t job, index
        cdef Column* column
        self.edges, self.intervals = edges, len(edges) - 1
        self.inverse_width = 1 / np.diff(edges)
        self.income, self.rate = np.zeros((2, len(edges)))
        self.bucket_shift = int(edges[self.intervals] // (BUCKETS_PER_INTERVAL * self.intervals)).bit_length()
        starts = np.arange(0, edges[self.intervals] + 1, 1 << int(self.bucket_shift))
        self.buckets = np.searchsorted(edges, starts, "right") - 1
        rows = np.zeros(self.intervals, ROW)
        rows["multiplier"], rows["penalty"] = multipliers, penalties
        rows["price"] = multipliers - penalties * self.machines
        self.rows, self.mean_multipliers = rows, np.array(multipliers)
        with nogil:
            for job in range(self.jobs.count):
                for index in range(self.counts[job]):
                    column = &self.columns[job, index]
                    column[0] = self.column(job, column.end, column.weight)
                    self.load(column, column.weight)

    def sweep(self, const int64_t[::1] ends, Py_ssize_t sweeps, Clock clock):
        """Try each job at its entry of ``ends``, then sweep and update the multipliers so many times."""
        cdef double[::1] total = np.zeros(self.intervals)
        cdef Py_ssize_t done = 0, index, other, job, touched
        cdef Row* row
        cdef double change
        with nogil:
            while done < sweeps:
                self.accumulate()
                touched = 0
                for index in range(self.jobs.count):
                    other = index + random_below(&self.random_state, self.jobs.count - index)
                    job, self.order[other] = self.order[other], self.order[index]
                    self.order[index] = job
                    touched += self.visit(job, self.sample(job) if done else ends[job])
                for index in range(self.intervals):
                    row = &self.rows[index]
                    change = DUAL_STEP * (max(row.price, 0) - row.multiplier)
                    row.multiplier, row.price = row.multiplier + change, row.price + change
                    total[index] += row.multiplier
                done += 1
                if clock.spend(260.0 * self.jobs.count + 5 * touched + 6 * self.intervals):
                    break
        self.mean_multipliers = np.asarray(total) / done

    def residuals(self):
        """The columns' Lagrangean value, and what their overloads and unused time are worth."""
        columns, rows = np.asarray(self.columns), np.asarray(self.rows)
        overload = (rows["price"] - rows["multiplier"]) / rows["penalty"]
        worth = overload * self.mean_multipliers
        return (self.solution()[1] * columns["cost"]).sum() + worth.sum(), np.abs(worth).sum()

    cdef void accumulate(self) noexcept nogil:
        cdef Py_ssize_t index
        cdef double price
        for index in range(self.intervals):
            price = max(self.rows[index].price, 0)
            self.rate[index] = price * self.inverse_width[index]
            self.income[index + 1] = self.income[index] + price

    cdef inline Py_ssize_t interval_at(self, int64_t time) noexcept nogil:
        if time >= self.edges[self.intervals]:
            return self.intervals
        cdef Py_ssize_t interval = self.buckets[time >> self.bucket_shift]
        while self.edges[interval + 1] <= time:
            interval += 1
        return interval

    cdef inline double price_until(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t interval = self.interval_at(time)
        return self.income[interval] + self.rate[interval] * (time - self.edges[interval])

    cdef int64_t sample(self, Py_ssize_t index) noexcept nogil:
        """The best of a few times at which the job starts or ends at an edge, most of them near a column."""
        cdef const Job* job = &self.jobs.job[index]
        cdef const Column* near = &self.columns[index, random_below(&self.random_state, self.counts[index])]
        cdef Py_ssize_t edge, reach, lowest = self.interval_at(job.earliest - job.length)
        cdef int64_t end, best = 0
        cdef double total, least = self.omission[index]
        cdef uint64_t bits
        for _ in range(SAMPLES):
            bits = random_word(&self.random_state)
            if near.end == 0 or bits & 3 == 0:
                edge = lowest + random_below(&self.random_state, self.intervals + 1 - lowest)
            else:
                reach = 2 << (bits >> 3 & 3)
                edge = (near.first if bits & 4 else near.last) + 1 - reach // 2
                edge = min(max(edge + random_below(&self.random_state, reach), 0), self.intervals)
            end = min(max(self.edges[edge] + (job.length if bits & 4 else 0), job.earliest), job.latest)
            total = cost_at(job, end)
            if total < least and end != near.end:
                total += self.price_until(end) - self.price_until(end - job.length)
                if total < least:
                    least, best = total, end
        return best if least < INFINITY else near.end

    cdef Column column(self, Py_ssize_t index, int64_t end, double weight) noexcept nogil:
        if end == 0:
            return Column(0, weight, self.omission[index], 0, 0, 0, -1)
        cdef const Job* job = &self.jobs.job[index]
        cdef int64_t start = end - job.length
        cdef Py_ssize_t first = self.interval_at(start)
        cdef Py_ssize_t last = min(self.interval_at(end - 1), self.intervals - 1)
        cdef Column made = Column(end, weight, cost_at(job, end), 0, 0, first, last)
        if first <= last:
            made.head = (min(end, self.edges[first + 1]) - start) * self.inverse_width[first]
            made.tail = (min(end, self.edges[last + 1]) - self.edges[last]) * self.inverse_width[last]
        return made

    cdef Py_ssize_t visit(self, Py_ssize_t job, int64_t end) noexcept nogil:
        """Add a column, and move weight from the dearest to the cheapest. Returns the rows that this read."""
        cdef Column* columns = &self.columns[job, 0]
        cdef Py_ssize_t count = self.counts[job], index, cheapest = 0, dearest = 0, touched = 0
        cdef double totals[COLUMNS]
        cdef bint known = count == COLUMNS
        for index in range(count):
            known |= columns[index].end == end
        if not known:
            columns[count] = self.column(job, end, 0)
            count += 1
        for index in range(count):
            totals[index] = self.total(&columns[index])
            touched += columns[index].last - columns[index].first + 6
            if totals[index] < totals[cheapest]:
                cheapest = index
            if totals[index] > totals[dearest] and columns[index].weight > 0:
                dearest = index
        cdef double moved, gain = totals[dearest] - totals[cheapest]
        if gain > 0:
            moved = min(columns[dearest].weight, gain / self.curvature(&columns[dearest], &columns[cheapest]))
            self.load(&columns[dearest], -moved)
            self.load(&columns[cheapest], moved)
            columns[dearest].weight -= moved
            columns[cheapest].weight += moved
        for index in range(count - 1, -1, -1):
            if columns[index].weight <= 0:
                count -= 1
                columns[index] = columns[count]
        if count == COLUMNS:
            count = self.drop_lightest(columns)
        self.counts[job] = count
        return touched

    cdef Py_ssize_t drop_lightest(self, Column* columns) noexcept nogil:
        """Make room for a new column, by giving the lightest one's weight to the heaviest."""
        cdef Py_ssize_t index, light = 0, heavy = 1
        for index in range(COLUMNS):
            if columns[index].weight < columns[light].weight and index != heavy:
                light = index
            elif columns[index].weight > columns[heavy].weight and index != light:
                heavy = index
        self.load(&columns[light], -columns[light].weight)
        self.load(&columns[heavy], columns[light].weight)
        columns[heavy].weight += columns[light].weight
        columns[light] = columns[COLUMNS - 1]
        return COLUMNS - 1

    cdef inline double total(self, const Column* column) noexcept nogil:
        cdef const Row* rows = &self.rows[0]
        cdef double total = column.cost
        cdef Py_ssize_t index
        if column.first <= column.last:
            total += column.head * max(rows[column.first].price, 0)
        if column.first < column.last:
            total += column.tail * max(rows[column.last].price, 0)
        for index in range(column.first + 1, column.last):
            total += max(rows[index].price, 0)
        return total

    cdef inline void load(self, const Column* column, double weight) noexcept nogil:
        cdef Py_ssize_t index
        for index in range(column.first, column.last + 1):
            self.rows[index].price += self.rows[index].penalty * weight * share(column, index)

    cdef inline double curvature(self, const Column* one, const Column* other) noexcept nogil:
        cdef Py_ssize_t index
        cdef double total = 1e-300, difference
        for index in range(one.first, one.last + 1):
            difference = share(one, index) - share(other, index)
            total += self.rows[index].penalty * difference * difference
        for index in range(other.first, other.last + 1):
            if not one.first <= index <= one.last:
                total += self.rows[index].penalty * share(other, index) ** 2
        return total


cdef inline double share(const Column* column, Py_ssize_t interval) noexcept nogil:
    if not column.first <= interval <= column.last:
        return 0
    return column.head if interval == column.first else column.tail if interval == column.last else 1
