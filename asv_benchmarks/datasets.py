"""Generated graphs, and the real ones in the folder that MINORFREE_DATA names."""

import math
import os
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

import nx_minorfree as mf


def folder():
    """The folder of real graphs, or None."""
    path = os.environ.get("MINORFREE_DATA")
    return Path(path) if path else None


def arrays(name):
    """A real graph's file. Without the data it raises NotImplementedError, so that asv skips."""
    if folder() is None:
        raise NotImplementedError("MINORFREE_DATA is not set")
    with np.load(folder() / f"{name}.npz") as data:
        return dict(data)


def real(name):
    """A Graph or DiGraph with the lightest of any parallel arcs, weighted under "weight"."""
    data = arrays(name)
    G = nx.DiGraph() if data["directed"] else nx.Graph()
    G.add_nodes_from(range(int(data["n"])))
    tail, head = data["src"], data["dst"]
    if "weight" not in data:
        G.add_edges_from(zip(tail.tolist(), head.tolist(), strict=True))
        return G
    weight = data["weight"]
    order = np.lexsort((-weight, head, tail))  # NetworkX keeps the last of parallel arcs
    G.add_weighted_edges_from(zip(*(a[order].tolist() for a in (tail, head, weight)), strict=True))
    return G


def street_ny():
    """road_ny in the shape that OSMnx gives: a MultiDiGraph with float metres under "length".

    Node ids have ten digits, and 15% of the streets are one-way. Only the largest strong
    component stays.
    """
    roads, rng = real("road_ny"), np.random.default_rng(0)
    ids = (10**9 + rng.choice(9 * 10**9, len(roads), replace=False)).tolist()
    streets = [(u, v, weight) for u, v, weight in roads.edges(data="weight") if u < v]
    factors, turns = rng.uniform(0.99, 1.01, len(streets)), rng.random(len(streets))
    arcs = []
    for (u, v, weight), factor, turn in zip(streets, factors.tolist(), turns.tolist(), strict=True):
        ways = [(u, v)] if turn < 0.075 else [(v, u)] if turn < 0.15 else [(u, v), (v, u)]
        data = {"length": weight / 10 * factor, "oneway": len(ways) == 1}
        arcs += [(ids[tail], ids[head], data) for tail, head in ways]
    kept = max(nx.strongly_connected_components(nx.DiGraph(arc[:2] for arc in arcs)), key=len)
    G = nx.MultiDiGraph()
    G.add_nodes_from(node for node in ids if node in kept)
    G.add_edges_from(arc for arc in arcs if arc[0] in kept and arc[1] in kept)
    return G


def country(k, links=40):
    """The tails, heads and integer lengths of k × k mirrored copies of road_ny's two-way roads.

    Each length is multiplied by a factor from 0.9 to 1.1. Neighbouring copies are joined at the
    outermost node of each of `links` bands along the side at which they face each other.
    """
    data, rng = arrays("road_ny"), np.random.default_rng(0)
    n, once = int(data["n"]), data["src"] < data["dst"]
    tail, head, length = (data[column][once] for column in ("src", "dst", "weight"))

    def outermost(axis, sign):
        bands = np.array_split(np.argsort(data["xy"][:, 1 - axis], kind="stable"), links)
        return np.array(
            [band[(sign * data["xy"][band, axis]).argmax()] for band in bands], np.int32
        )

    parts = []
    for copy in range(k * k):
        factor = rng.uniform(0.9, 1.1, len(length))
        parts.append((tail + copy * n, head + copy * n, np.rint(length * factor).astype(np.int32)))
        for axis, (place, step) in enumerate([(copy % k, 1), (copy // k, k)]):
            if place < k - 1:
                ends = outermost(axis, (-1) ** place) + copy * n
                parts.append((ends, ends + step * n, np.full(links, np.median(length), np.int32)))
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


class Assignment:
    """A network with trips, from Transportation Networks for Research."""

    def __init__(self, name):
        self.data = data = arrays(name)
        self.G = mf.from_edges(data["src"], data["dst"], nodes=int(data["n"]))
        self.zones, self.barred = (np.arange(data[key]) for key in ("zones", "first_thru_node"))

    def cost(self, flow):
        data = self.data
        delay = data["b"] * (flow / data["capacity"]) ** data["power"]
        fixed = data["toll_factor"] * data["toll"] + data["distance_factor"] * data["length"]
        return data["free_flow_time"] * (1 + delay) + fixed

    def load(self, cost):
        *ends, trips = (self.data[key] for key in ("od_src", "od_dst", "od_trips"))
        G = self.G.with_weights(cost)
        return mf.trip_flows(G, *ends, "weight", trips=trips, no_through=self.barred)


def town(side, seed=0):
    """A crooked street grid of side² nodes in the shape that OSMnx gives, like `street_ny`.

    A tenth of the streets are missing and 15% are one-way, so a few pairs have no route. Lengths
    are whole decimetres, so some routes tie within rounding.
    """
    rng, plan = np.random.default_rng(seed), nx.grid_2d_graph(side, side)
    ids = dict(zip(plan, (10**9 + rng.permutation(len(plan))).tolist(), strict=True))
    places = dict(zip(plan, (100 * rng.normal(list(plan), 0.15)).tolist(), strict=True))
    G = nx.MultiDiGraph()
    G.add_nodes_from((ids[node], {"x": x, "y": y}) for node, (x, y) in places.items())
    for (u, v), turn in zip(plan.edges, rng.random(len(plan.edges)).tolist(), strict=True):
        if turn < 0.9:
            ways = [(u, v)] if turn < 0.075 else [(v, u)] if turn < 0.15 else [(u, v), (v, u)]
            data = {"length": round(math.dist(places[u], places[v]), 1), "oneway": len(ways) == 1}
            G.add_edges_from((ids[tail], ids[head], data) for tail, head in ways)
    return G


def delaunay(n, seed=0):
    """The Delaunay triangulation of n random points, with their positions under "pos"."""
    points = np.random.default_rng(seed).random((n, 2))
    first, neighbour = Delaunay(points).vertex_neighbor_vertices
    tail = np.repeat(np.arange(n), np.diff(first))
    once = tail < neighbour
    G = nx.Graph()
    G.add_nodes_from((node, {"pos": tuple(xy)}) for node, xy in enumerate(points.tolist()))
    G.add_edges_from(zip(tail[once].tolist(), neighbour[once].tolist(), strict=True))
    return G


def apex_grid(side, apexes=1):
    """A square grid, and extra nodes that are joined to every node of it."""
    G = nx.grid_2d_graph(side, side)
    G.add_edges_from([(f"apex {i}", node) for i in range(apexes) for node in G])
    return G


def with_long_links(G, count, seed=0):
    """G itself, with edges added between `count` random pairs of its nodes."""
    nodes = list(G)
    pairs = np.random.default_rng(seed).integers(len(nodes), size=(count, 2))
    G.add_edges_from((nodes[u], nodes[v]) for u, v in pairs.tolist())
    return G


GENERATED = {
    "grid": lambda: nx.grid_2d_graph(316, 316),
    "torus": lambda: nx.grid_2d_graph(316, 316, periodic=True),
    "apex_grid": lambda: apex_grid(300),
    "linked_grid": lambda: with_long_links(nx.grid_2d_graph(250, 250), 400),
    "delaunay": lambda: delaunay(100_000),
}


def named(name):
    """A generated or a real graph, and the weight argument for it."""
    if name == "street_ny":
        return street_ny(), "length"
    G = GENERATED[name]() if name in GENERATED else real(name)
    return G, "weight" if next(iter(G.edges(data=True)))[2] else None
