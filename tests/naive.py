"""Obvious references, in plain NetworkX, for the fast code to be tested against."""

import networkx as nx


def distances(G, weight=None):
    """All distances as {source: {target: length}}."""
    return dict(nx.shortest_path_length(G, weight=weight))
