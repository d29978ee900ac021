"""Dual ascent by Shor's r-algorithm, for the long narrow ridges on which the volume algorithm stalls."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._dilation cimport Dilation
from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport Relaxation

# The weight of the last pass in the averages.
cdef double NEWS = 0.04


cdef class RAlgorithm:
    """Like `Volume`, for jobs that may not be left out. What it learns of the ridges carries over.

    ``violation`` is how far each job's count was from 1, averaged over the last passes.
    Each `run` starts from ``prices``, and leaves its best point there. ``weight`` is the first metric.
    """

    cdef public object prices
    cdef readonly object violation, weight, metric
    cdef readonly int64_t value
    cdef Dilation dilation

    def __init__(self, prices, double step, weight):
        self.prices, self.dilation = np.array(prices, np.int64), Dilation(prices, step)
        self.dilation.metric = self.metric = np.diag(weight)
        self.violation, self.weight = np.zeros(len(weight)), weight

    @property
    def step(self):
        return self.dilation.step

    @step.setter
    def step(self, double step):
        self.dilation.step = step

    def copy(self):
        cdef RAlgorithm twin = RAlgorithm(self.prices, self.step, self.weight)
        twin.metric[:], twin.violation[:] = self.metric, self.violation
        return twin

    def restart(self, double step, fixed):
        """Allow moves of ``step`` in every direction again, except in the prices marked ``fixed``."""
        self.metric[:] = self.metric * self.step**2 + np.diag(self.weight) * step**2
        self.metric[fixed] = self.metric[:, fixed] = 0
        self.step = 1

    def run(self, Relaxation relaxation, Py_ssize_t passes, int64_t goal, Clock clock):
        """Solve up to ``passes`` times, and stop early at a value above ``goal`` or a schedule."""
        cdef int64_t[::1] best = self.prices, trial = self.prices.copy()
        cdef int32_t[::1] counts = np.zeros(relaxation.jobs, np.int32)
        cdef double[::1] excess = np.zeros(relaxation.jobs)
        cdef double[::1] point = self.dilation.trial, violation = self.violation
        cdef double limit = relaxation.price_limit
        cdef Py_ssize_t done, job
        cdef int64_t value
        cdef bint violated
        for job in range(relaxation.jobs):
            point[job] = best[job]
        self.dilation.direction[:], self.dilation.moves = 0, 0
        with nogil:
            for done in range(passes):
                value = relaxation.solve(&trial[0], &counts[0])
                if done == 0 or value >= self.value:
                    self.value, best[:] = value, trial
                violated = False
                for job in range(relaxation.jobs):
                    excess[job] = counts[job] - 1
                    violation[job] += max(NEWS, 1.0 / (done + 1)) * (abs(excess[job]) - violation[job])
                    violated |= counts[job] != 1
                if value > goal or not violated or clock.stopped():
                    break
                self.dilation.follow(&excess[0])
                for job in range(relaxation.jobs):
                    trial[job] = <int64_t>(point[job] if -limit < point[job] < limit else best[job])
        return self.value
