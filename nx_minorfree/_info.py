"""What NetworkX learns about the backend midway through `import networkx`. Imports nothing."""

_BOUNDS = "Tries bounds first, whatever `usebounds` says, then the engine."
_ENGINE = "Runs the engine, and shares its work with later calls."
_SOME = "Searches for up to 32 nodes, and runs the engine for more."
_PAIR = "Searches until an oracle has become worth building."
_SEARCH = "One compiled search."
_STREAM = "A compiled search for each source, as the results are consumed."

# By the file in `backend` that implements them: the dispatched functions, and how each works.
FUNCTIONS = {
    "distance_measures": {
        "eccentricity": "Searches for up to 32 nodes. For more: bounds, then the engine.",
        "diameter": _BOUNDS,
        "radius": _BOUNDS,
        "center": _BOUNDS,
        "periphery": _BOUNDS,
        "barycenter": _ENGINE,
        "centroid": "The name of `barycenter` from NetworkX 3.7 on.",
        "harmonic_diameter": _ENGINE,
    },
    "wiener": {
        "wiener_index": _ENGINE,
        "hyper_wiener_index": _ENGINE,
        "schultz_index": _ENGINE,
        "gutman_index": _ENGINE,
    },
    "closeness": {"closeness_centrality": "Searches for one node, and runs the engine for all."},
    "harmonic": {"harmonic_centrality": _SOME},
    "efficiency_measures": {"global_efficiency": _ENGINE, "efficiency": _PAIR},
    "generic": {
        "average_shortest_path_length": _ENGINE,
        "shortest_path_length": "Works like the function for its form: one pair, one end or all.",
        "has_path": _PAIR,
    },
    "unweighted": {
        "single_source_shortest_path_length": _SEARCH,
        "single_target_shortest_path_length": _SEARCH,
        "all_pairs_shortest_path_length": _STREAM,
    },
    "weighted": {
        "dijkstra_path_length": _PAIR,
        "single_source_dijkstra_path_length": _SEARCH,
        "multi_source_dijkstra_path_length": _SEARCH,
        "all_pairs_dijkstra_path_length": _STREAM,
        "bellman_ford_path_length": "Like `dijkstra_path_length`; one search if a weight is < 0.",
        "single_source_bellman_ford_path_length": _SEARCH,
        "all_pairs_bellman_ford_path_length": _STREAM,
    },
    "dense": {"floyd_warshall_numpy": "A compiled search for each row, on all cores."},
    "breadth_first_search": {"descendants_at_distance": _SEARCH},
    "dag": {
        "descendants": _SEARCH,
        "ancestors": _SEARCH,
        "transitive_closure": "A compiled search for each node.",
        "transitive_closure_dag": "Merges the finished rows of each node's children.",
    },
}


def get_info() -> dict[str, object]:
    """The `networkx.backend_info` entry point."""
    return {
        "backend_name": "minorfree",
        "project": "nx-minorfree",
        "package": "nx_minorfree",
        "short_summary": "Exact distances in road networks, meshes and other minor-free graphs.",
        "default_config": {
            "threads": None,
            "memory_limit": None,
            "progress": None,
            "executor": None,
        },
        "functions": {
            name: {"additional_docs": how}
            for functions in FUNCTIONS.values()
            for name, how in functions.items()
        },
    }
