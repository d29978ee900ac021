# distutils: language = c++
"""Propositions 11 and 12: an edge needs a short path through it that holds a given job exactly once."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t
from libcpp.vector cimport vector

import numpy as np

from stepcore.methods.papers.detienne.path_removal._graph cimport SOURCE, Edge, Graph
from stepcore.methods.papers.detienne.path_removal._labels cimport Labels
from stepcore.runtime._clock cimport Clock


cdef extern from "stepcore/methods/papers/detienne/path_removal/lanes.h" nogil:
    enum: LANES, FAR
    cdef struct Distances:
        pass
    void set_distances(Distances* node, int16_t without)
    void extend(Distances* to, const Distances* source, int16_t length, uint16_t held)
    bint too_long(
        const Distances* before, const Distances* after, int16_t room, uint16_t held, uint16_t tested
    )


def remove_by_job(Graph graph, prices, jobs, Clock clock, bint holding=True, bint lacking=True):
    """Test, for each of ``jobs``, the edges that hold it (Proposition 11) and those that lack it (12).

    Returns the number of edges removed, with those that Proposition 10 removes first.
    """
    cdef Py_ssize_t first, before = len(graph)
    cdef OnceFilter once = OnceFilter(graph, prices, holding, lacking)
    for first in range(0, len(jobs), LANES):
        if graph.edges.empty() or clock.stopped():
            break
        once.choose_jobs(jobs[first:first + LANES])
        with nogil:
            once.search_backward()
            once.search_forward_and_remove()
    return before - len(graph)


cdef class OnceFilter:
    """Works on reduced costs, which are never negative, rounded down until the slack fits in 16 bits."""

    cdef Graph graph
    cdef int16_t slack
    cdef uint16_t lanes, if_held, if_lacking
    cdef vector[int16_t] length
    cdef vector[uint16_t] held
    cdef vector[Distances] before, after

    def __init__(self, Graph graph, const int64_t[::1] prices, bint holding, bint lacking):
        cdef int64_t slack, reduced, unit
        cdef Edge edge
        self.graph, self.if_held, self.if_lacking = graph, 0xFFFF * holding, 0xFFFF * lacking
        graph.find_costs_to_go(&prices[0])
        graph.prune()
        slack = max(graph.limit() - graph.to_go[SOURCE], 0)
        unit = slack // FAR + 1
        self.slack = slack // unit
        for edge in graph.edges:
            reduced = graph.labels.priced[edge.label] + graph.to_go[edge.head] - graph.to_go[edge.tail]
            self.length.push_back(reduced // unit)
        self.held.resize(graph.labels.parts.size())
        self.before.resize(graph.layer.size())
        self.after.resize(graph.layer.size())

    cdef choose_jobs(self, jobs):
        cdef Labels labels = self.graph.labels
        cdef Py_ssize_t label
        bits = np.zeros(self.graph.jobs, np.uint16)
        bits[jobs] = 1 << np.arange(len(jobs))
        cdef const uint16_t[::1] bit = bits
        self.lanes = bits.sum()
        for label in range(1, labels.occurrences + 1):
            self.held[label] = bit[labels.job[label - 1]]
        for label in range(labels.occurrences + 1, <Py_ssize_t>self.held.size()):
            self.held[label] = self.held[labels.parts[label].left] | self.held[labels.parts[label].right]

    cdef void search_backward(self) noexcept nogil:
        cdef const Edge* edges = self.graph.edges.data()
        cdef Distances* after = self.after.data()
        cdef Py_ssize_t index
        cdef int32_t ready = self.after.size() - 1
        cdef Edge edge
        set_distances(&after[ready], 0)
        for index in range(<Py_ssize_t>self.graph.edges.size() - 1, -1, -1):
            edge = edges[index]
            while ready > edge.tail:
                ready -= 1
                set_distances(&after[ready], FAR)
            extend(&after[edge.tail], &after[edge.head], self.length[index], self.held[edge.label])

    cdef void search_forward_and_remove(self) noexcept nogil:
        cdef Edge* edges = self.graph.edges.data()
        cdef Distances* before = self.before.data()
        cdef Py_ssize_t index, kept = 0
        cdef int32_t ready = SOURCE
        cdef int16_t length
        cdef uint16_t held, tested
        cdef Edge edge
        set_distances(&before[SOURCE], 0)
        for index in range(<Py_ssize_t>self.graph.edges.size()):
            edge, length = edges[index], self.length[index]
            while ready < edge.head:
                ready += 1
                set_distances(&before[ready], FAR)
            held = self.held[edge.label]
            tested = self.lanes & (held & self.if_held | ~held & self.if_lacking)
            if not too_long(&before[edge.tail], &self.after[edge.head], self.slack - length, held, tested):
                extend(&before[edge.head], &before[edge.tail], length, held)
                edges[kept], self.length[kept] = edge, length
                kept += 1
        self.graph.edges.erase(self.graph.edges.begin() + kept, self.graph.edges.end())
