# distutils: language = c++
"""Lines 6 to 12 of Algorithm 1, with Algorithms 2 and 3: remove shortest paths until one is a schedule."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from stepcore.methods.papers.detienne.path_removal._graph cimport SOURCE, Edge, Graph
from stepcore.methods.papers.detienne.path_removal._labels cimport INADMISSIBLE, Labels
from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE

from stepcore.methods.papers.detienne.path_removal._structure import live_ranges


cdef class Remover:
    """Works at fixed prices. Meanwhile a node's edges, from ``begin`` to ``end``, may lie anywhere.

    Attributes
    ----------
    paths, subpaths
        How many shortest paths were removed, and how many of their infeasible parts.
    """

    cdef Graph graph
    cdef Labels labels
    cdef readonly Py_ssize_t paths, subpaths
    cdef vector[int32_t] begin, end
    # The positions of the shortest path's edges, and for each job the last step of the path that holds it.
    cdef vector[int32_t] path, last_step
    # Each job's occurrences lie in the layers from `first_layer` up to `end_layer`. Empty until needed.
    cdef vector[int32_t] first_layer, end_layer

    def __init__(self, Graph graph):
        self.graph, self.labels = graph, graph.labels

    def remove_paths(self, const int64_t[::1] prices, Py_ssize_t most, Clock clock):
        """Remove up to ``most`` paths, and return the Lagrangean value of the shortest that is left.

        It stops early once no path is short enough to improve on the best schedule. A path that is a
        schedule ends it so, since the heuristic then holds that schedule.
        """
        cdef Graph graph = self.graph
        with nogil:
            graph.find_costs_to_go(&prices[0])
            self.index_edges()
            self.first_layer.clear()
            for _ in range(most):
                if not self.find_shortest_path() or not self.remove_infeasible_parts() or clock.stopped():
                    break
                self.paths += 1
            self.sort_edges()
            graph.find_costs_to_go(&prices[0])
        return INFINITE if graph.to_go[SOURCE] > INFINITE // 2 else graph.to_go[SOURCE] - graph.price_sum

    cdef bint find_shortest_path(self) except -1 nogil:
        """Find it and let the heuristic repair it. False if no path is within the limit.

        Removal only raises costs-to-go, so the old ones are lower bounds. They are corrected just along the
        paths that look shortest, unless that becomes as much work as Bellman's pass over the whole graph.
        """
        cdef int64_t* to_go = self.graph.to_go.data()
        cdef int32_t node = SOURCE, sink = self.begin.size() - 1, best
        cdef Py_ssize_t visits = 0, count = 0
        cdef int64_t before
        self.path.clear()
        while node != sink and to_go[SOURCE] <= self.graph.limit():
            before = to_go[node]
            best = self.correct(node)
            visits += 1
            if visits == 2 * <Py_ssize_t>sink:
                for node in range(sink - 1, -1, -1):
                    self.correct(node)
                node = SOURCE
                self.path.clear()
            elif to_go[node] == before:
                self.path.push_back(best)
                node = self.graph.edges[best].head
            elif node != SOURCE:
                node = self.graph.edges[self.path.back()].tail
                self.path.pop_back()
        if node != sink:
            return False
        for best in self.path:
            count += self.labels.list_jobs(self.graph.edges[best].label, &self.graph.path_jobs[count])
        self.graph.heuristic.repair(self.graph.path_jobs.data(), count)
        return to_go[SOURCE] <= self.graph.limit()

    cdef inline int32_t correct(self, int32_t node) noexcept nogil:
        """Set the node's cost-to-go from those of its successors, and return its best edge."""
        cdef const Edge* edges = self.graph.edges.data()
        cdef int64_t* to_go = self.graph.to_go.data()
        cdef int64_t least = INFINITE // 2, through
        cdef int32_t index, best = -1
        for index in range(self.begin[node], self.end[node]):
            through = self.labels.priced[edges[index].label] + to_go[edges[index].head]
            if through < least:
                least, best = through, index
        to_go[node] = INFINITE if best < 0 else least
        return best

    cdef bint remove_infeasible_parts(self) except -1 nogil:
        """Algorithm 2: remove as many disjoint sub-paths as there can be that begin and end with one job.

        Always taking the one that ends first gives as many as the paper's dynamic program.
        """
        cdef int64_t* jobs = self.graph.path_jobs.data()
        cdef Py_ssize_t step, index, repeats_from, free_from = 0
        self.last_step.assign(self.graph.jobs, -1)
        for step in range(<Py_ssize_t>self.path.size()):
            repeats_from = -1
            for index in range(self.labels.list_jobs(self.graph.edges[self.path[step]].label, jobs)):
                repeats_from = max(repeats_from, self.last_step[jobs[index]])
                self.last_step[jobs[index]] = step
            if repeats_from >= free_from:
                self.remove_subpath(repeats_from, step)
                self.subpaths += 1
                free_from = step + 1
        return free_from > 0 or self.remove_omission()

    cdef bint remove_omission(self) except -1 nogil:
        """Remove the shortest sub-path that passes every occurrence of a job which the path leaves out.

        With idle time, a path can lack a job without repeating another, and Algorithm 2 then finds nothing.
        """
        cdef const Edge* edges = self.graph.edges.data()
        cdef const int32_t* layer = self.graph.layer.data()
        cdef Py_ssize_t job, first, last, steps = self.path.size(), best_first = 0, best_last = steps
        if self.first_layer.empty():
            with gil:
                self.first_layer, self.end_layer = live_ranges(self.graph)
        for job in range(self.graph.jobs):
            if self.last_step[job] >= 0:
                continue
            first = 0
            while first + 1 < steps and layer[edges[self.path[first]].head] <= self.first_layer[job]:
                first += 1
            last = first
            while last + 1 < steps and layer[edges[self.path[last]].head] < self.end_layer[job]:
                last += 1
            if last - first < best_last - best_first:
                best_first, best_last = first, last
        if best_last == steps:
            return False
        self.remove_subpath(best_first, best_last)
        self.subpaths += 1
        return True

    cdef int remove_subpath(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """Algorithm 3: replace the first edge by one edge for each admissible way of leaving the sub-path."""
        cdef vector[Edge]* edges = &self.graph.edges
        cdef Edge walked = edges[0][self.path[first]], turn
        cdef int32_t begin = edges.size(), index, label
        cdef Py_ssize_t step
        for index in range(self.begin[walked.tail], self.end[walked.tail]):
            if index != self.path[first]:
                turn = edges[0][index]
                edges.push_back(turn)
        for step in range(first + 1, last + 1):
            for index in range(self.begin[walked.head], self.end[walked.head]):
                turn = edges[0][index]
                if index != self.path[step]:
                    label = self.labels.join(walked.label, turn.label)
                    if label != INADMISSIBLE:
                        edges.push_back(Edge(walked.tail, turn.head, label))
            if step < last:
                turn = edges[0][self.path[step]]
                walked.head, walked.label = turn.head, self.labels.join(walked.label, turn.label)
        self.begin[walked.tail], self.end[walked.tail] = begin, edges.size()
        return 0

    cdef int index_edges(self) except -1 nogil:
        cdef int32_t node, position = 0
        self.graph.count_degrees(self.begin, self.end)
        for node in range(<int32_t>self.begin.size()):
            self.begin[node] = position
            position += self.end[node]
            self.end[node] = position
        return 0

    cdef int sort_edges(self) except -1 nogil:
        cdef vector[Edge] ordered
        cdef int32_t node, index
        ordered.reserve(self.graph.edges.size())
        for node in range(<int32_t>self.begin.size()):
            for index in range(self.begin[node], self.end[node]):
                ordered.push_back(self.graph.edges[index])
        self.graph.edges.swap(ordered)
        return 0
