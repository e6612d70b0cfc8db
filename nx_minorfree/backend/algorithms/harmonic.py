"""Harmonic centrality: sums of reciprocal incoming distances."""

from typing import Any

import numpy as np

from nx_minorfree.backend.arguments import are_few, measurable, nodes_in
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.measures.summary.totals import Totals, distance_totals
from nx_minorfree.runtime.arrays import Flags, Floats, Indices
from nx_minorfree.search.single_source import search


def harmonic_centrality(
    G: Any, nbunch: Any = None, distance: Weight = None, sources: Any = None
) -> dict[Any, Any]:
    targets = set(nodes_in(G, nbunch))
    origins = G if sources is None else set(nodes_in(G, sources))
    if not targets or not len(origins):
        return dict.fromkeys(targets, 0)
    # With fewer targets NetworkX searches from them, which shows if the directions disagree.
    if len(targets) < len(origins):
        toward = measurable(G, distance, reverse=True)
    else:
        toward = measurable(G, distance).reversed()
    numbers = list(map(toward.topology.index.__getitem__, targets))
    is_origin = np.full(toward.n, sources is None)
    if sources is not None:
        is_origin[list(map(toward.topology.number, origins))] = True
    values = _reciprocals(toward, numbers, is_origin)[numbers].tolist()
    vanishing = toward.exact is not None or may_be_infinite(toward)
    return {
        node: value or (0.0 if vanishing and _has_term(toward, number, is_origin) else 0)
        for node, number, value in zip(targets, numbers, values, strict=True)
    }


def _has_term(toward: Metric, target: int, is_origin: Flags) -> bool:
    """Whether NetworkX adds anything to its int 0, if only the 0.0 of an infinite distance."""
    arcs = slice(*toward.out.first[target : target + 2])
    heads = toward.out.head[arcs]
    if toward.out.length[arcs].all() and is_origin[heads[heads != target]].any():
        return True
    return bool(is_origin[_terms(toward, target)[0]].any())


def _reciprocals(toward: Metric, targets: list[int], is_origin: Flags) -> Floats:
    """By node; only the entries of `targets` have a meaning."""
    origins = np.flatnonzero(is_origin)
    counted = None if is_origin.all() else is_origin
    if not are_few(min(len(targets), len(origins)), Totals(toward, -1, counted)):
        return distance_totals(toward, -1, counted)
    totals = np.zeros(toward.n)
    if len(targets) < len(origins):
        for target in targets:
            nodes, terms = _terms(toward, target)
            totals[target] = terms[is_origin[nodes]].sum()
    else:
        away = toward.reversed()
        for origin in origins.tolist():
            nodes, terms = _terms(away, origin)
            totals[nodes] += terms
    return totals


def _terms(metric: Metric, source: int) -> tuple[Indices, Floats]:
    nodes, distance, _ = search(metric, [source])
    return nodes[distance > 0], 1 / as_floats(distance[distance > 0])
