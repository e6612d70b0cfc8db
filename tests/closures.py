"""Graphs with closed roads, some of which are the only way to a node."""

import math
import random
import sys

from tests.graphs import build

MAX = sys.float_info.max

# How a user closes an edge, given its length.
CLOSURES = {
    "inf": lambda length: math.inf,
    "maxsize": lambda length: sys.maxsize,
    "float max": lambda length: MAX,
    "1e9": lambda length: 1e9,
    "10**12": lambda length: 10**12,
    "plus 1e12": lambda length: length + 1e12,
    "plus 10**9": lambda length: length + 10**9,
    "plus maxsize": lambda length: length + sys.maxsize,
}
# Without a common penalty, so that nothing can be made of them.
IRREGULAR = {
    "times 1e6": lambda length: length * 1e6,
    "times 1e300": lambda length: length * 1e300,
    "powers": lambda length: type(length)(7 ** (23 + round(length))),
}
MIXTURES = [
    ("1e9", "plus 1e12"),
    ("inf", "float max"),
    ("10**12", "maxsize"),
    ("plus 10**9", "maxsize", "inf"),
]


def closed(kinds, cls, weights, *, n=80, family="grid", pockets=3, seed=0):
    """A connected graph with a few edges closed, and all the edges of some nodes."""
    G, rng = build(family, n, cls=cls, weights=weights, one_way=0, seed=seed), random.Random(seed)
    ways = [(CLOSURES | IRREGULAR)[kind] for kind in kinds]
    shut = {node: ways[turn % len(ways)] for turn, node in enumerate(rng.sample(list(G), pockets))}
    for u, v, data in G.edges(data=True):
        way = shut.get(v) or (shut.get(u) if seed % 2 or not G.is_directed() else None)
        if way or rng.random() < 0.03:
            data["w"] = (way or rng.choice(ways))(data["w"])
    return G
