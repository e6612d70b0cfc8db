"""Obvious references, in plain NetworkX, for the fast code to be tested against."""

import math
from fractions import Fraction

import networkx as nx

_UNIT, _ENDLESS = 10**60, 10**500


def distances(G, weight=None):
    """All distances as {source: {target: length}}."""
    return dict(nx.shortest_path_length(G, weight=weight))


def summary(G, weight=None, direction="out"):
    """Lists of each node's largest finite distance, their sum and their number."""
    rows = distances(G, weight)
    if direction == "in":
        rows = {t: {s: row[t] for s, row in rows.items() if t in row} for t in G}
    return [[fold(rows[node].values()) for node in G] for fold in (max, sum, len)]


def betweenness(G, weight=None, source_weight=None, target_weight=None, pairs=None, decay=0):
    """By the definition, exactly: {node: value} and {(u, v): value}, over ordered pairs.

    `pairs` may give each source's targets.
    """
    H = nx.DiGraph()
    H.add_nodes_from(G)
    for u, row in G._adj.items():
        for v, data in row.items():
            options = data.values() if G.is_multigraph() else [data]
            H.add_edge(u, v, weight=min(as_written(option.get(weight, 1)) for option in options))
    distance, paths = dict(nx.all_pairs_dijkstra_path_length(H)), {}
    for s, row in distance.items():
        paths[s] = {}
        for v in row:  # in the order of their distances
            tight = (u for u in H._pred[v] if u in row and row[u] + H[u][v]["weight"] == row[v])
            paths[s][v] = sum(paths[s][u] for u in tight) or 1
    nodes, arcs = dict.fromkeys(G, 0.0), dict.fromkeys(H.edges, 0.0)
    for s, row in distance.items():
        for t in row if pairs is None else pairs[s]:
            pair = (source_weight[s] if source_weight else 1) * (
                target_weight[t] if target_weight else 1
            )
            if decay:
                pair *= math.exp(-min(Fraction(decay) * row[t] / _UNIT, 1000))
            on_the_way = {v for v in row if t in distance[v] and row[v] + distance[v][t] == row[t]}
            for v in on_the_way - {s, t}:
                nodes[v] += pair * paths[s][v] * paths[v][t] / paths[s][t]
            for u, v, length in H.edges(on_the_way, data="weight"):
                if v in on_the_way and row[u] + length == row[v]:
                    arcs[u, v] += pair * paths[s][u] * paths[v][t] / paths[s][t]
    return nodes, arcs


def as_written(weight):
    """A weight as a large int, in which 0 is very little and infinity very much."""
    return _ENDLESS if weight == math.inf else int(Fraction(repr(weight)) * _UNIT) or 1


def written_distances(G, weight=None, direction="out", sources=None):
    """All distances on the weights as written, as {source: {target: Fraction or inf}}."""
    H = nx.DiGraph()
    H.add_nodes_from(G)
    for u, row in G._adj.items():
        for v, data in row.items():
            least = min(
                each.get(weight, 1) for each in (data.values() if G.is_multigraph() else [data])
            )
            length = _ENDLESS if least == math.inf else int(Fraction(repr(least)) * _UNIT)
            H.add_edge(*((u, v) if direction == "out" else (v, u)), weight=length)
    rows = ((v, nx.single_source_dijkstra_path_length(H, v)) for v in sources or H)
    return {
        source: {v: Fraction(d, _UNIT) if d < _ENDLESS else math.inf for v, d in row.items()}
        for source, row in rows
    }
