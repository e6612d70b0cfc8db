"""The graph of strong components, in an order in which one pass finds all that each reaches."""

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel


def condensation_of(metric: Metric) -> tuple[Indices, Metric]:
    """Each node's strong component, and their graph, in which every arc leads to a lower number."""
    return metric.memo.get("condensation", lambda: _condense(metric))


def _condense(metric: Metric) -> tuple[Indices, Metric]:
    count, component = strong_components(metric)
    tail, head = component[metric.topology.tail], component[metric.out.head]
    links = np.sort((tail * np.int64(count) + head)[tail != head])
    tail, head = np.divmod(links[np.diff(links, prepend=-1) > 0], max(count, 1))
    ones = np.ones(len(tail), np.int64)
    order, number = np.empty((2, count), np.int32)
    _sinks_first(from_arcs(count, head, tail, ones), np.bincount(tail, minlength=count), order)
    number[order] = np.arange(count)
    arcs = from_arcs(count, number[tail], number[head], ones)
    return number[component], Metric.of_arcs(arcs)


@kernel
def _sinks_first(into: Adjacency, waiting: Integers, order: Indices) -> None:
    done = found = 0
    for root in range(len(order)):
        if waiting[root] == 0:
            order[found], waiting[root] = root, -1
            found += 1
        while done < found:
            for tail in into.head[into.first[order[done]] : into.first[order[done] + 1]]:
                waiting[tail] -= 1
                if waiting[tail] == 0:
                    order[found], waiting[tail] = tail, -1
                    found += 1
            done += 1
