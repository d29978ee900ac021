"""Turns a graph of jobs at start times round, so that its paths run from the last job to the first."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.diagrams._filter cimport PathFilter
from stepcore.diagrams._graph cimport DEAD, END, Graph, Node
from stepcore.dual._relaxation cimport INFINITE

from stepcore.diagrams._graph import NODE


def reverse(PathFilter filtered, int64_t limit, const int64_t[::1] order, Py_ssize_t most_nodes):
    """The filter's paths of value up to ``limit``, or ``None`` past ``most_nodes``.

    All nodes of a layer must deviate to the same node. ``order`` lists the layers, each after all that can
    precede it on a path. A layer becomes the chain of those that can, and chains share their tails.
    """
    cdef Graph graph = filtered.graph
    cdef const Node* nodes = &graph.nodes[0]
    cdef const int64_t* to_go = &graph.to_go[0]
    cdef Py_ssize_t layers = graph.layers.shape[0], index, rank, layer, state, size = END + 1, first
    cdef int64_t[::1] reach = np.full(layers, INFINITE, np.int64)
    cdef int64_t slack
    # State 0 is the new root, and the others are layers.
    cdef int32_t[::1] chain = np.full(layers, DEAD, np.int32), then = np.zeros(layers, np.int32)
    made = np.empty(most_nodes + layers + END + 1, NODE)
    cdef Node[::1] new_nodes = made
    # For each new node, the last that was made to follow it.
    cdef int32_t[::1] longer = np.zeros(len(made), np.int32)
    with nogil:
        for rank in range(filtered.count):
            index = filtered.taken[rank]
            layer = nodes[index].layer
            then[layer] = nodes[index].deviate
            reach[layer] = min(reach[layer], filtered.reach[index] + graph.deviation[layer])
        index = graph.root
        while index > END:
            chain[nodes[index].layer], index = END, nodes[index].follow
        chain[0] = index
        for rank in range(order.shape[0]):
            layer, first = order[rank], size
            index, slack = then[layer], limit - reach[layer]
            while index != DEAD and to_go[index] <= slack and size <= most_nodes:
                state = nodes[index].layer
                if index == END or graph.deviation[state] + to_go[nodes[index].deviate] <= slack:
                    if longer[chain[state]] < first:
                        new_nodes[size] = Node(chain[state], chain[layer], rank + 1)
                        longer[chain[state]], size = size, size + 1
                    chain[state] = longer[chain[state]]
                index = nodes[index].follow
    if size > most_nodes:
        return None
    made[:END + 1] = 0
    return Graph(graph, made[:size], graph.layer_array()[np.append(0, order)], chain[0])
