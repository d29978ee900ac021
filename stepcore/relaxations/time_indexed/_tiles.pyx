"""The time-indexed relaxation: any sequence of jobs, each any number of times, at its cost plus its price."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

import numpy as np

from stepcore.dual._relaxation cimport INFINITE, Relaxation
from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at

TIMES_PER_TILE = TILE
BYTES_PER_TILE = sizeof(Tile) + TILE * sizeof(int64_t)
_TILE = np.dtype([("job", np.int32), ("length", np.int32)])


@cython.final
cdef class Tiles(Relaxation):
    """Some completion times of each job, in tiles of successive times. It starts with none."""

    def __init__(self, Jobs table, int64_t scale, int64_t price_limit):
        Relaxation.__init__(self, table.count, price_limit)
        self.table, self.scale, self.blocks = table, scale, table.horizon // TILE + 1
        self.first, self.first_short = np.zeros((2, self.blocks + 1), np.int64)
        self.reach, self.to_go = np.full((2, (self.blocks + 1) * TILE + 1), INFINITE, np.int64)
        self.allocate(0)

    def __len__(self):
        return self.first[self.blocks]

    cdef allocate(self, Py_ssize_t count):
        self.work = 3 * count + (2 if self.table.idles else 1) * self.table.horizon
        self.tiles = np.empty(count + 1, _TILE)
        # Each row on a cache line of its own.
        cdef int64_t[::1] cells = np.empty((count + 2) * TILE, np.int64)
        skip = -(<size_t>&cells[0] // sizeof(int64_t)) % TILE
        self.costs = np.asarray(cells)[skip:skip + (count + 1) * TILE].reshape(-1, TILE)

    def fill(self, const int64_t[::1] earliest, const int64_t[::1] latest):
        """Hold each job's completion times from ``earliest`` to ``latest``, which its window must allow."""
        cdef Py_ssize_t block, rank, index, count = 0
        cdef const Job* job
        cdef int64_t[::1] longest_first = np.argsort(
            [-self.table.job[index].length for index in range(self.jobs)], kind="stable"
        )
        cdef int64_t[::1] opens = np.asarray(earliest) // TILE, closes = np.asarray(latest) // TILE
        self.allocate(np.maximum(closes.base - opens.base + 1, 0).sum())
        with nogil:
            for block in range(self.blocks):
                self.first_short[block] = count
                for rank in range(self.jobs):
                    index = longest_first[rank]
                    if opens[index] <= block <= closes[index]:
                        job = &self.table.job[index]
                        self.tiles[count] = Tile(index, job.length)
                        write_costs(
                            &self.costs[count, 0], job, block * TILE,
                            earliest[index], latest[index], self.scale,
                        )
                        count += 1
                        self.first_short[block] += job.length >= TILE
                self.first[block + 1] = count

    def part(self, const unsigned char[::1] kept):
        """The relaxation with only some of the tiles."""
        cdef Tiles part = Tiles(self.table, self.scale, self.price_limit)
        cdef Py_ssize_t block, tile, count = 0
        part.allocate(np.count_nonzero(kept))
        with nogil:
            for block in range(self.blocks):
                part.first_short[block] = count
                for tile in range(self.first[block], self.first[block + 1]):
                    if kept[tile]:
                        part.tiles[count] = self.tiles[tile]
                        memcpy(&part.costs[count, 0], &self.costs[tile, 0], TILE * sizeof(int64_t))
                        count += 1
                        part.first_short[block] += tile < self.first_short[block]
                part.first[block + 1] = count
        return part

    def path_values(self, const int64_t[::1] prices):
        """The Lagrangean value, and for each tile the least value of a path that uses it."""
        through = np.empty(len(self) + 1, np.int64)
        cdef int64_t[::1] cells = through
        cdef int64_t value
        with nogil:
            value = self.sweep_forward(&prices[0])
            self.sweep_backward(&prices[0], &cells[0])
        return value, through[:len(self)]

    def favourites(self, const int64_t[::1] through):
        """For each job, the least path value of its tiles, and the time of the last tile that has it."""
        cdef int64_t[::1] least = np.full(self.jobs, INFINITE, np.int64), time = np.zeros(self.jobs, np.int64)
        cdef Py_ssize_t block, tile, job
        with nogil:
            for block in range(self.blocks):
                for tile in range(self.first[block], self.first[block + 1]):
                    job = self.tiles[tile].job
                    if through[tile] <= least[job]:
                        least[job], time[job] = through[tile], block * TILE + TILE // 2
        return least.base, time.base

    def regrets(
        self, const int64_t[::1] through, const int64_t[::1] least, const int64_t[::1] ends, int64_t radius
    ):
        """How far each tile's path value is above its job's ``least``, or -1 near its time in ``ends``."""
        cdef int64_t[::1] regret = np.empty(len(self), np.int64)
        cdef Py_ssize_t block, tile, job
        with nogil:
            for block in range(self.blocks):
                for tile in range(self.first[block], self.first[block + 1]):
                    job = self.tiles[tile].job
                    regret[tile] = through[tile] - least[job]
                    if -radius <= ends[job] - block * TILE < TILE + radius:
                        regret[tile] = -1
        return regret.base

    cdef int64_t sweep_forward(self, const int64_t* prices) noexcept nogil:
        cdef int64_t* reach = &self.reach[TILE]
        cdef const Tile* tiles = &self.tiles[0]
        cdef const int64_t* costs = &self.costs[0, 0]
        cdef Py_ssize_t block, tile, time, begin, middle, end
        cdef int64_t least, start = 0, idle = INFINITE
        cdef bint idles = self.table.idles
        for tile in range(self.jobs):
            start -= prices[tile]
        for block in range(self.blocks):
            begin, middle, end = self.first[block], self.first_short[block], self.first[block + 1]
            pull_tiles(
                reach + block * TILE, tiles + begin, costs + begin * TILE, middle - begin, prices, INFINITE
            )
            if block == 0:
                reach[0] = start
            if middle == end and not idles:
                continue
            for time in range(block * TILE, (block + 1) * TILE):
                least = min(reach[time], idle)
                for tile in range(middle, end):
                    least = min(
                        least,
                        reach[time - tiles[tile].length]
                        + (costs[tile * TILE + (time & TILE - 1)] + prices[tiles[tile].job]),
                    )
                reach[time] = least
                if idles:
                    idle = least
        least = reach[self.table.horizon]
        return least if least < INFINITE // 2 else INFINITE

    cdef void sweep_backward(self, const int64_t* prices, int64_t* through) noexcept nogil:
        cdef int64_t* to_go = &self.to_go[TILE]
        cdef const Tile* tiles = &self.tiles[0]
        cdef const int64_t* costs = &self.costs[0, 0]
        cdef Py_ssize_t block, tile, time, begin
        cdef int64_t* earlier
        cdef int64_t priced
        self.to_go[:] = INFINITE
        to_go[self.table.horizon] = 0
        for block in range(self.blocks - 1, -1, -1):
            for time in range((block + 1) * TILE - 1, block * TILE - 1, -1):
                if self.table.idles:
                    to_go[time] = min(to_go[time], to_go[time + 1])
                for tile in range(self.first_short[block], self.first[block + 1]):
                    earlier = &to_go[time - tiles[tile].length]
                    priced = costs[tile * TILE + (time & TILE - 1)] + prices[tiles[tile].job]
                    earlier[0] = min(earlier[0], to_go[time] + priced)
            begin, time = self.first[block], block * TILE
            push_tiles(
                to_go + time, &self.reach[TILE + time], tiles + begin, costs + begin * TILE,
                self.first[block + 1] - begin, prices, through + begin,
            )

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t value = self.sweep_forward(prices)
        cdef const int64_t* reach = &self.reach[TILE]
        cdef Py_ssize_t tile, time = self.table.horizon
        cdef int64_t priced
        cdef Tile last = Tile(0, 1)
        memset(counts, 0, self.jobs * sizeof(int32_t))
        while time > 0 and value < INFINITE:
            if self.table.idles and reach[time] == reach[time - 1]:
                time -= 1
                continue
            for tile in range(self.first[time // TILE], self.first[time // TILE + 1]):
                last = self.tiles[tile]
                priced = self.costs[tile, time % TILE] + prices[last.job]
                if reach[time - last.length] + priced == reach[time]:
                    break
            counts[last.job] += 1
            time -= last.length
        return value


cdef inline void write_costs(
    int64_t* costs, const Job* job, int64_t begin, int64_t earliest, int64_t latest, int64_t scale
) noexcept nogil:
    cdef const Segment* segment = segment_at(job, begin)
    cdef int64_t cost, slope
    cdef Py_ssize_t offset
    if earliest <= begin and begin + TILE - 1 <= min(latest, segment.until):
        cost, slope = cost_on(segment, begin) * scale, segment.slope * scale
        for offset in range(TILE):
            costs[offset] = cost + offset * slope
        return
    for offset in range(TILE):
        costs[offset] = INFINITE
        if earliest <= begin + offset <= latest:
            costs[offset] = cost_on(segment_at(job, begin + offset), begin + offset) * scale
