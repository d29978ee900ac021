# distutils: language = c++
"""The occurrence/time graph of section 3.1, as a Lagrangean relaxation that filters itself."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset
from libcpp.vector cimport vector

import numpy as np

from stepcore.methods.papers.detienne._insertion cimport Insertion
from stepcore.methods.papers.detienne.path_removal._labels cimport INADMISSIBLE, Labels
from stepcore.dual._relaxation cimport INFINITE, Relaxation


cdef class Graph(Relaxation):
    """Holds every schedule that costs at most ``cutoff`` and less than the heuristic's best.

    Each `solve` finds a shortest path, lets the heuristic repair it, and applies Proposition 10.
    """

    def __init__(self, occurrences, Py_ssize_t jobs, fixed_point, Insertion heuristic, int64_t cutoff):
        Relaxation.__init__(self, jobs, fixed_point.limit)
        self.labels = Labels(occurrences, jobs, fixed_point.scale)
        self.heuristic, self.dearest = heuristic, cutoff
        self.path_jobs.resize(len(occurrences) + 1)

    def __len__(self):
        return self.edges.size()

    @property
    def nodes(self):
        return self.layer.size()

    def listed_edges(self):
        """Each edge as its tail, its head, its cost and its jobs."""
        cdef int64_t[::1] jobs = np.zeros(self.jobs, np.int64)
        cdef Edge edge
        listed = []
        for edge in self.edges:
            count = self.labels.list_jobs(edge.label, &jobs[0])
            listed.append((edge.tail, edge.head, self.labels.cost[edge.label], tuple(jobs[:count])))
        return listed

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef Py_ssize_t index, count
        memset(counts, 0, self.jobs * sizeof(int32_t))
        self.find_costs_to_go(prices)
        if self.to_go[SOURCE] > INFINITE // 2:
            self.edges.clear()
            return INFINITE
        count = self.trace()
        for index in range(count):
            counts[self.path_jobs[index]] += 1
        self.heuristic.repair(self.path_jobs.data(), count)
        self.prune()
        return self.to_go[SOURCE] - self.price_sum

    cdef int64_t limit(self) noexcept nogil:
        """The longest that a path worth keeping may be, at the prices last set."""
        return min(self.dearest, self.heuristic.cost - 1) * self.labels.scale + self.price_sum

    cdef void find_costs_to_go(self, const int64_t* prices) noexcept nogil:
        cdef const Edge* edges = self.edges.data()
        cdef const int64_t* priced = self.labels.priced.data()
        cdef int64_t* to_go = self.to_go.data()
        cdef Py_ssize_t index, sink = self.layer.size() - 1
        cdef Edge edge
        self.labels.set_prices(prices)
        self.price_sum = 0
        for index in range(self.jobs):
            self.price_sum += prices[index]
        for index in range(sink):
            to_go[index] = INFINITE
        to_go[sink] = 0
        for index in range(<Py_ssize_t>self.edges.size() - 1, -1, -1):
            edge = edges[index]
            to_go[edge.tail] = min(to_go[edge.tail], priced[edge.label] + to_go[edge.head])

    cdef void prune(self) noexcept nogil:
        """Proposition 10. An edge stays with the whole shortest path through it, so no dead end is left."""
        cdef Edge* edges = self.edges.data()
        cdef const int64_t* priced = self.labels.priced.data()
        cdef const int64_t* to_go = self.to_go.data()
        cdef int64_t* reach = self.reach.data()
        cdef int64_t limit = self.limit(), arrival
        cdef Py_ssize_t index, kept = 0
        cdef Edge edge
        for index in range(<Py_ssize_t>self.layer.size()):
            reach[index] = INFINITE
        reach[SOURCE] = 0
        for index in range(<Py_ssize_t>self.edges.size()):
            edge = edges[index]
            arrival = reach[edge.tail] + priced[edge.label]
            if arrival + to_go[edge.head] <= limit:
                reach[edge.head] = min(reach[edge.head], arrival)
                edges[kept] = edge
                kept += 1
        self.edges.erase(self.edges.begin() + kept, self.edges.end())

    cdef Py_ssize_t trace(self) noexcept nogil:
        """List the jobs of a shortest path in ``path_jobs``, and return their number."""
        cdef const Edge* edges = self.edges.data()
        cdef Py_ssize_t low = 0, high, middle, count = 0
        cdef int32_t node = SOURCE, sink = self.layer.size() - 1
        while node != sink:
            high = self.edges.size()
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if edges[middle].tail < node else (low, middle)
            while self.labels.priced[edges[low].label] + self.to_go[edges[low].head] != self.to_go[node]:
                low += 1
            count += self.labels.list_jobs(edges[low].label, &self.path_jobs[count])
            node = edges[low].head
        return count

    cdef Py_ssize_t sweep(self) noexcept nogil:
        """Delete the edges marked REMOVED, and return their number."""
        cdef Py_ssize_t index, kept = 0, before = self.edges.size()
        for index in range(before):
            self.edges[kept] = self.edges[index]
            kept += self.edges[index].label != REMOVED
        self.edges.erase(self.edges.begin() + kept, self.edges.end())
        return before - kept

    cdef int count_degrees(self, vector[int32_t]& entering, vector[int32_t]& leaving) except -1 nogil:
        cdef Edge edge
        entering.assign(self.layer.size(), 0)
        leaving.assign(self.layer.size(), 0)
        for edge in self.edges:
            entering[edge.head] += 1
            leaving[edge.tail] += 1
        return 0

    def merge_paths(self):
        """Make each non-ramified path one edge, or none if it repeats a job. Returns the edges saved."""
        cdef vector[int32_t] entering, leaving, only_exit
        cdef Py_ssize_t index, saved
        cdef Edge* edge
        cdef Edge* following
        with nogil:
            self.count_degrees(entering, leaving)
            only_exit.resize(self.layer.size())
            for index in range(<Py_ssize_t>self.edges.size()):
                only_exit[self.edges[index].tail] = index
            for index in range(<Py_ssize_t>self.edges.size()):
                edge = &self.edges[index]
                while edge.label != REMOVED and entering[edge.head] == 1 and leaving[edge.head] == 1:
                    following = &self.edges[only_exit[edge.head]]
                    edge.head, edge.label = following.head, self.labels.join(edge.label, following.label)
                    following.label = REMOVED
                    if edge.label == INADMISSIBLE:
                        edge.label = REMOVED
            saved = self.sweep()
        self.renumber()
        return saved

    def renumber(self):
        """Close the gaps that unused nodes and labels have left."""
        cdef vector[int32_t] node_number, label_number
        cdef Py_ssize_t index, count = 0
        cdef Edge edge
        with nogil:
            node_number.resize(self.layer.size())
            label_number.resize(self.labels.parts.size())
            node_number[SOURCE] = node_number[self.layer.size() - 1] = 1
            for edge in self.edges:
                node_number[edge.tail] = node_number[edge.head] = label_number[edge.label] = 1
            for index in range(<Py_ssize_t>self.layer.size()):
                if node_number[index]:
                    node_number[index], self.layer[count] = count, self.layer[index]
                    count += 1
            self.layer.resize(count)
            self.to_go.resize(count)
            self.reach.resize(count)
            self.labels.keep(label_number.data())
            for index in range(<Py_ssize_t>self.edges.size()):
                edge = self.edges[index]
                self.edges[index] = Edge(
                    node_number[edge.tail], node_number[edge.head], label_number[edge.label]
                )
