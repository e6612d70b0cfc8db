"""`python -m nx_minorfree`: all distances of a mesh, checked against NetworkX and timed."""

import time
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from nx_minorfree.measures.summary.computing import distance_summary
from nx_minorfree.runtime.parallel.progress import format_seconds

_SAMPLES = 20


def _mesh(n: int) -> Any:
    triangles = Delaunay(np.random.default_rng(0).random((n, 2))).simplices
    G = nx.empty_graph(n)
    G.add_edges_from(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist())
    return G


def demonstrate(n: int) -> None:
    """On a mesh of n nodes. The exit status is 1 if any sampled answer differs."""
    print("Loading compiled code (the first run ever compiles it) ...", flush=True)
    small = _mesh(min(n, 3000))
    nx.eccentricity(small, backend="minorfree")
    nx.wiener_index(small, backend="minorfree")
    G = _mesh(n)
    print(f"Mesh: {n:,} nodes, {G.number_of_edges():,} edges", flush=True)

    start = time.perf_counter()
    eccentricity = nx.eccentricity(G, backend="minorfree")
    wiener = nx.wiener_index(G, backend="minorfree")
    ours = time.perf_counter() - start
    print(f"Radius {min(eccentricity.values())}, diameter {max(eccentricity.values())}")
    print(f"Wiener index {wiener:,.0f}", flush=True)

    sums = distance_summary(G).distance_sum
    start = time.perf_counter()
    for source in np.random.default_rng(1).choice(n, _SAMPLES, replace=False).tolist():
        lengths = nx.single_source_shortest_path_length(G, source, backend="networkx").values()
        if (max(lengths), sum(lengths)) != (eccentricity[source], sums[source]):
            raise SystemExit(f"Node {source} differs from NetworkX")
    theirs = (time.perf_counter() - start) / _SAMPLES * n
    print(f"{_SAMPLES} sampled sources agree with NetworkX")
    print(f"minorfree: {format_seconds(ours)} for both")
    print(f"NetworkX:  {format_seconds(theirs)} for each (extrapolated from the sample)")
