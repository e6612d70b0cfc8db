"""The definitions of §2 taken literally, and graphs whose dimension is known."""

import math
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from nx_minorfree.dimension.reals import rational

_shifts = st.sampled_from([0, 1, -1, 2, 7, 0.5, -1.5, 0.1, 0.3, -0.2, 2**0.5, Fraction(1, 3)])
shift_sets = st.sets(_shifts, min_size=1, max_size=3).map(sorted)


def distances(G, weight, *, exact=False):
    """All distances as Fractions: NetworkX's rounded ones, or those of exact arithmetic."""
    if exact and weight is not None:
        G = G.copy()
        for *_, data in G.edges(data=True):
            data[weight] = rational(data[weight])
    rows = nx.all_pairs_dijkstra_path_length(G, weight=weight or (lambda *edge: 1))
    return {v: {u: rational(d) for u, d in row.items()} for v, row in rows}


def bottlenecks(G, weight):
    """All bottleneck distances, by admitting the edges from lightest to heaviest."""
    found = {v: {v: -math.inf} for v in G}
    H = nx.create_empty_copy(G)
    for u, v, length in sorted(G.edges(data=weight or "none", default=1), key=lambda e: e[2]):
        H.add_edge(u, v)
        for source in G:
            for target in nx.descendants(H, source):
                found[source].setdefault(target, length)
    return found


def vector(row, radius, shifts, nodes):
    fits = [[u in row and row[u] <= radius + rational(s) for s in shifts] + [True] for u in nodes]
    return tuple(1 + balls.index(True) for balls in fits)


def vectors(table, shifts, nodes):
    found = set()
    for row in table.values():
        radii = {row[u] - rational(s) for u in nodes if u in row for s in shifts} - {-math.inf}
        for radius in {min(radii, default=0) - Fraction(1), *radii}:
            found.add(vector(row, radius, shifts, nodes))
    return found


def li_parter(table, nodes, shifts):
    return {
        frozenset(
            (i, j)
            for i, u in enumerate(nodes[1:], 1)
            for j, shift in enumerate(shifts, 1)
            if u in row and (nodes[0] not in row or row[u] - row[nodes[0]] <= rational(shift))
        )
        for row in table.values()
    }


def vc_dimension(sets):
    bit = {item: 1 << position for position, item in enumerate(set().union(*sets))}
    masks, size = [sum(map(bit.get, members)) for members in sets], 0
    while any(
        len({mask & chosen for mask in masks}) == 2 ** (size + 1)
        for chosen in map(sum, combinations(bit.values(), size + 1))
    ):
        size += 1
    return size


def pseudodimension(family, shifts):
    thresholds = range(1, len(shifts) + 1)
    return vc_dimension(
        {
            frozenset((i, y) for i, value in enumerate(values) for y in thresholds if value <= y)
            for values in family
        }
    )


def shattering_graph(size, cls=nx.DiGraph):
    """Nodes 0 to size - 1, and for each subset of them a node with edges to its members."""
    G = cls()
    G.add_nodes_from(range(size))
    for count in range(size + 1):
        for subset in combinations(range(size), count):
            G.add_node(subset)
            G.add_edges_from(((subset, member) for member in subset), w=1)
    return G


def outerplanar(n, seed):
    """A triangulated polygon, grown by putting each new node on an outer edge."""
    rng, G, outer = random.Random(seed), nx.Graph([(0, 1)]), [(0, 1)]
    for node in range(2, n):
        u, v = outer.pop(rng.randrange(len(outer)))
        outer += [(u, node), (node, v)]
        G.add_edges_from(outer[-2:])
    return G
