# distutils: language = c++
"""Propositions 6 to 9, which need no multipliers. Each returns the number of edges that it removed."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

import numpy as np

from stepcore.methods.papers.detienne.path_removal._graph cimport REMOVED, SOURCE, Edge, Graph
from stepcore.methods.papers.detienne.path_removal._labels cimport EMPTY, Labels
from stepcore.dual._relaxation cimport INFINITE


def live_occurrences(Graph graph):
    """The occurrences that some edge still holds."""
    cdef int32_t[::1] used = np.zeros(graph.labels.parts.size(), np.int32)
    cdef Edge edge
    for edge in graph.edges:
        used[edge.label] = 1
    graph.labels.mark_parts(&used[0])
    return np.flatnonzero(used[1:graph.labels.occurrences + 1])


def live_ranges(Graph graph):
    """For each job, its first occurrence that some edge holds, and the one after its last."""
    live = live_occurrences(graph)
    job = np.asarray(graph.labels.job)[live]
    first, after_last = np.full(graph.jobs, graph.labels.occurrences), np.zeros(graph.jobs, np.int64)
    np.minimum.at(first, job, live)
    np.maximum.at(after_last, job, live + 1)
    return first, after_last


cdef class Spans:
    """For each layer k, the jobs with no occurrence left before k, and those with none left from k on."""

    cdef Graph graph
    cdef Py_ssize_t words
    cdef uint64_t[:, ::1] ahead, behind

    def __init__(self, Graph graph):
        cdef Labels labels = graph.labels
        self.graph, self.words = graph, labels.words
        first, after_last = live_ranges(graph)
        everyone = np.arange(graph.jobs)
        begins, ends = np.zeros((2, labels.occurrences + 1, self.words), np.uint64)
        bit = np.uint64(1) << (everyone % 64).astype(np.uint64)
        np.bitwise_or.at(begins, (first, everyone // 64), bit)
        np.bitwise_or.at(ends, (after_last, everyone // 64), bit)
        self.ahead = np.bitwise_or.accumulate(begins[::-1])[::-1].copy()
        self.behind = np.bitwise_or.accumulate(ends)

    cdef bint skips_a_job(self, int32_t tail, int32_t head, int32_t first, int32_t second) noexcept nogil:
        """Whether going from tail to head with these two labels passes all occurrences of another job."""
        cdef const uint64_t* ahead = &self.ahead[self.graph.layer[tail], 0]
        cdef const uint64_t* behind = &self.behind[self.graph.layer[head], 0]
        cdef const uint64_t* first_jobs = &self.graph.labels.job_bits[first * self.words]
        cdef const uint64_t* second_jobs = &self.graph.labels.job_bits[second * self.words]
        cdef Py_ssize_t word
        cdef uint64_t skipped = 0
        for word in range(self.words):
            skipped |= ahead[word] & behind[word] & ~(first_jobs[word] | second_jobs[word])
        return skipped != 0


def remove_skipping_edges(Graph graph):
    """Proposition 6: an edge that passes every occurrence left to a job must hold that job."""
    cdef Spans spans = Spans(graph)
    cdef Py_ssize_t index
    cdef Edge* edge
    for index in range(len(graph)):
        edge = &graph.edges[index]
        if spans.skips_a_job(edge.tail, edge.head, edge.label, EMPTY):
            edge.label = REMOVED
    return graph.sweep()


def remove_skipping_pairs(Graph graph):
    """Proposition 7: the same for an edge together with the only edge after it, or the only one before."""
    return remove_forced_pairs(graph, Spans(graph))


def remove_repeating_pairs(Graph graph):
    """Proposition 8: an edge may share no job with the only edge after it, or the only one before."""
    return remove_forced_pairs(graph, None)


cdef Py_ssize_t remove_forced_pairs(Graph graph, Spans spans) except -1:
    cdef vector[int32_t] entering, leaving
    cdef vector[Edge] an_entry, an_exit
    cdef Py_ssize_t index
    cdef Edge edge
    graph.count_degrees(entering, leaving)
    an_entry.resize(graph.layer.size())
    an_exit.resize(graph.layer.size())
    for edge in graph.edges:
        an_entry[edge.head] = an_exit[edge.tail] = edge
    for index in range(len(graph)):
        edge = graph.edges[index]
        if (leaving[edge.head] == 1 and conflict(graph.labels, spans, edge, an_exit[edge.head])) or (
            entering[edge.tail] == 1 and conflict(graph.labels, spans, an_entry[edge.tail], edge)
        ):
            graph.edges[index].label = REMOVED
    return graph.sweep()


cdef inline bint conflict(Labels labels, Spans spans, Edge first, Edge second) noexcept:
    if spans is None:
        return labels.overlap(first.label, second.label)
    return spans.skips_a_job(first.tail, second.head, first.label, second.label)


def remove_cheap_edges(Graph graph, int64_t lower_bound):
    """Proposition 9: some path through an edge must cost at least the lower bound, without multipliers."""
    cdef vector[int64_t] before, after
    cdef const int64_t* cost = graph.labels.cost.data()
    cdef Py_ssize_t index
    cdef Edge edge
    before.assign(graph.layer.size(), -INFINITE)
    after.assign(graph.layer.size(), -INFINITE)
    before[SOURCE] = after[graph.layer.size() - 1] = 0
    for index in range(len(graph) - 1, -1, -1):
        edge = graph.edges[index]
        after[edge.tail] = max(after[edge.tail], cost[edge.label] + after[edge.head])
    for index in range(len(graph)):
        edge = graph.edges[index]
        before[edge.head] = max(before[edge.head], before[edge.tail] + cost[edge.label])
        if before[edge.tail] + cost[edge.label] + after[edge.head] < lower_bound:
            graph.edges[index].label = REMOVED
    return graph.sweep()
