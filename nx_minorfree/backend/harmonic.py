"""Harmonic centrality: sums of reciprocal incoming distances."""

from typing import Any

import numpy as np

from nx_minorfree.backend.arguments import are_few, measurable, nodes_in
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.search import search
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.measures.totals import distance_totals
from nx_minorfree.runtime.arrays import Floats, Indices


def harmonic_centrality(
    G: Any, nbunch: Any = None, distance: Weight = None, sources: Any = None
) -> dict[Any, Any]:
    targets, origins = set(nodes_in(G, nbunch)), set(nodes_in(G, sources))
    if not targets or not origins:
        return dict.fromkeys(targets, 0)
    # With fewer targets NetworkX searches from them, which shows if the directions disagree.
    if len(targets) < len(origins):
        toward = measurable(G, distance, reverse=True)
    else:
        toward = measurable(G, distance).reversed()
    numbers = list(map(toward.number, targets))
    values = _reciprocals(toward, numbers, list(map(toward.number, origins)))[numbers].tolist()
    return {node: value or 0 for node, value in zip(targets, values, strict=True)}


def _reciprocals(toward: Snapshot, targets: list[int], origins: list[int]) -> Floats:
    """By node; only the entries of `targets` have a meaning."""
    is_origin = np.bincount(origins, minlength=toward.n)
    if not are_few(min(len(targets), len(origins)), toward):
        return distance_totals(toward, "reciprocal", None if is_origin.all() else is_origin)
    totals = np.zeros(toward.n)
    if len(targets) < len(origins):
        for target in targets:
            nodes, terms = _terms(toward, target)
            totals[target] = terms[is_origin[nodes] > 0].sum()
    else:
        away = toward.reversed()
        for origin in origins:
            nodes, terms = _terms(away, origin)
            totals[nodes] += terms
    return totals


def _terms(snapshot: Snapshot, source: int) -> tuple[Indices, Floats]:
    nodes, distance, _ = search(snapshot, [source])
    return nodes[distance > 0], 1 / distance[distance > 0]
