from collections import Counter

import numpy as np
import pytest

from stepcore.diagrams._graph import LAYER, NODE, Graph
from stepcore.diagrams._split import MOST_GROUPS, Splitter
from stepcore.dual._relaxation import NO_SOLUTION, Relaxation

JOBS, LAYERS, DEAD, END = 6, 14, 0, 1


def random_graph(draws):
    layers = np.zeros(LAYERS + 1, LAYER)
    layers["job"] = np.clip(np.arange(LAYERS + 1) * JOBS // LAYERS + draws.integers(-1, 2, LAYERS + 1), 0, 5)
    layers["cost"] = draws.integers(0, 30, LAYERS + 1)
    for job in range(JOBS):
        if len(own := np.flatnonzero(layers["job"][1:] == job)) and draws.random() < 0.7:
            layers["usual"][1 + draws.choice(own)] = 1
    nodes = [(DEAD, DEAD, 0)] * 2
    for layer in range(1, LAYERS + 1):
        below = len(nodes)
        for _ in range(draws.integers(0, 3)):
            follow, deviate = np.maximum(below - draws.geometric(0.4, 2), END)
            nodes.append((follow * (draws.random() < 0.9), deviate, layer))
    return np.array(nodes, NODE), layers


def paths(nodes, layers, node):
    """The layers that each path takes."""
    if node <= END:
        return [set(np.flatnonzero(layers["usual"]).tolist())] * node
    follow, deviate, layer = nodes[node].tolist()
    return paths(nodes, layers, follow) + [path ^ {layer} for path in paths(nodes, layers, deviate)]


def random_groups(draws, spans, count):
    groups = [[] for _ in range(count)]
    for job in draws.permutation(JOBS).tolist():
        for group in groups:
            if all(spans.first[job] < spans.last[k] or spans.last[job] > spans.first[k] for k in group):
                group.append(job)
                break
    return groups


def value(layers, path, prices):
    return sum(layers["cost"][at] + prices[layers["job"][at]] for at in path) - prices.sum()


@pytest.mark.parametrize("count", range(MOST_GROUPS + 1))
def test_a_split_keeps_just_the_paths_that_take_its_jobs_at_most_once(count):
    like, splitter, removed = Relaxation(JOBS, 10**6), Splitter(), 0
    for seed in range(200):
        draws = np.random.default_rng(seed)
        nodes, layers = random_graph(draws)
        graph = Graph(like, nodes, layers, len(nodes) - 1)
        groups = random_groups(draws, graph.spans(), count)
        every, kept = paths(nodes, layers, graph.root), []
        for path in every:
            takes = Counter(layers["job"][list(path)].tolist())
            if all(takes[job] <= 1 for group in groups for job in group):
                kept.append(path)
        removed += len(every) - len(kept)

        prices, *others = draws.integers(-40, 20, (6, JOBS))
        least = min((value(layers, path, prices) for path in kept), default=NO_SOLUTION)
        assert splitter.split(graph, prices, groups, 10**6) == least, seed
        if not kept:
            continue
        cheap = [path for path in kept if value(layers, path, prices) <= least + 20]
        whole, core = splitter.extract(10**6), splitter.extract(least + 20)
        for other in others:
            best = min(value(layers, path, other) for path in kept)
            assert whole.evaluate(other)[0] == best, seed
            assert best <= core.evaluate(other)[0] <= min(value(layers, path, other) for path in cheap), seed
    assert bool(removed) == bool(count)
