"""Obvious references, in plain NetworkX, for the fast code to be tested against."""

import networkx as nx


def distances(G, weight=None):
    """All distances as {source: {target: length}}."""
    return dict(nx.shortest_path_length(G, weight=weight))


def summary(G, weight=None, direction="out"):
    """Lists of each node's largest finite distance, their sum and their number."""
    rows = distances(G, weight)
    if direction == "in":
        rows = {t: {s: row[t] for s, row in rows.items() if t in row} for t in G}
    return [[fold(rows[node].values()) for node in G] for fold in (max, sum, len)]
