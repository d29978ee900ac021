"""The assignment problem, with no more rows than columns, by shortest augmenting paths in exact integers."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

# The cost of a pair that is not allowed. Real costs and potentials stay below a quarter of it.
cdef int64_t BARRED = <int64_t>1 << 61
FORBIDDEN = BARRED


@cython.final
cdef class Assignment:
    """Rows are placed one at a time, and those placed so far are always placed at least cost."""

    cdef const int64_t[:, ::1] cost
    cdef int64_t[::1] row_price, column_price, distance, row_at, column_of, reached_from, columns

    def __init__(self, cost):
        self.cost = cost
        size = cost.shape[1]
        self.row_price, self.column_price, self.distance, self.reached_from = np.zeros((4, size), np.int64)
        self.row_at, self.column_of, self.columns = np.full((3, size), -1, np.int64)

    @property
    def chosen(self):
        """The column of each row."""
        return np.asarray(self.column_of)[: self.cost.shape[0]]

    def place(self, Py_ssize_t new_row):
        """Whether there is room for one more row."""
        # The first ``unseen`` of ``columns`` are those whose distance is not yet final.
        cdef Py_ssize_t size = self.cost.shape[1], unseen = size, row = new_row, column = -1, index, nearest
        cdef int64_t reach = 0, least, through
        for column in range(size):
            self.columns[column], self.distance[column] = column, BARRED
        while row >= 0:
            least, nearest = BARRED, 0
            for index in range(unseen):
                column = self.columns[index]
                through = reach + self.cost[row, column] - self.row_price[row] - self.column_price[column]
                if through < self.distance[column]:
                    self.distance[column], self.reached_from[column] = through, row
                if self.distance[column] < least + (self.row_at[column] < 0):
                    least, nearest = self.distance[column], index
            if least > BARRED // 2:
                return False
            unseen, reach, column = unseen - 1, least, self.columns[nearest]
            self.columns[nearest], self.columns[unseen] = self.columns[unseen], column
            row = self.row_at[column]

        self.row_price[new_row] = reach
        for index in range(unseen + 1, size):
            nearest = self.columns[index]
            self.row_price[self.row_at[nearest]] += reach - self.distance[nearest]
            self.column_price[nearest] -= reach - self.distance[nearest]
        while column >= 0:
            row = self.row_at[column] = self.reached_from[column]
            column, self.column_of[row] = self.column_of[row], column
        return True
