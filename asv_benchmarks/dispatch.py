"""Workloads that reach the backend through NetworkX, most of which it should leave alone."""

import contextlib
import random
from collections import deque
from itertools import islice

import networkx as nx

from asv_benchmarks import datasets
from nx_minorfree.runtime.jit.compiled import compiling_eagerly


def grid(side, cls=nx.Graph):
    """A grid on integer nodes, with weights under "weight"."""
    rng = random.Random(0)
    G = cls(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)))
    for data in G.edges.values():
        data["weight"] = rng.randint(1, 20)
    return G


def oriented_grid(side):
    """A grid in which each edge has one random direction."""
    rng = random.Random(0)
    G = nx.empty_graph(side * side, nx.DiGraph)
    G.add_edges_from(edge if rng.random() < 0.5 else edge[::-1] for edge in grid(side).edges)
    return G


def acyclic_grid(side):
    return nx.DiGraph(list(grid(side).edges))


def random_pairs(G, count):
    rng, nodes = random.Random(1), list(G)
    return [(rng.choice(nodes), rng.choice(nodes)) for _ in range(count)]


def _molecules():
    return [nx.random_labeled_tree(8 + seed % 15, seed=seed) for seed in range(1000)]


def _mutate_and_ask(G):
    for u, v in list(G.edges)[:4000]:
        G.remove_edge(u, v)
        nx.has_path(G, u, v)
        G.add_edge(u, v)


def _mutate_and_measure(G):
    for u, v in list(G.edges)[:20]:
        G.remove_edge(u, v)
        nx.average_shortest_path_length(G)
        G.add_edge(u, v)


def _edit_and_search(G):
    for source, data in zip(range(0, len(G), 7), G.edges.values(), strict=False):
        data["weight"] += 1
        nx.single_source_dijkstra_path_length(G, source, 100)


def _edit_and_ask_far(G):
    for (u, v), data in zip(random_pairs(G, 300), G.edges.values(), strict=False):
        data["weight"] += 1
        nx.shortest_path_length(G, u, v, "weight")


def detours(G, **backend):
    """Remove an edge, ask for the way round it, and restore it."""
    for u, v, data in list(islice(G.edges(data=True), 5000)):
        G.remove_edge(u, v)
        with contextlib.suppress(nx.NetworkXNoPath):
            nx.shortest_path_length(G, u, v, "weight", **backend)
        G.add_edge(u, v, **data)


def near_pairs_on_a_view(G, **backend):
    view = nx.restricted_view(G, [0], [])
    for u, v in list(G.edges)[10:2010]:
        nx.shortest_path_length(view, u, v, "weight", **backend)


def near_searches_on_fresh_views(G, **backend):
    for source in range(0, len(G), 5):
        nx.single_source_dijkstra_path_length(G.reverse(copy=False), source, 40, **backend)


def _hourly_weights():
    rng, G = random.Random(0), grid(100)
    for data in G.edges.values():
        data.update({f"hour {hour}": rng.randint(1, 20) for hour in range(24)})
    return G


def _short_routes_by_the_hour(G):
    for count, (u, _) in enumerate(random_pairs(G, 6000)):
        nx.shortest_path(G, u % 9000, u % 9000 + 800, f"hour {count % 24}")


def _with_islands(size):
    return [nx.disjoint_union(grid(50), nx.path_graph(size)) for _ in range(10)]


def _not_connected(graphs):
    for G in graphs:
        with contextlib.suppress(nx.NetworkXError):
            nx.diameter(G)


def _weighted(G):
    nx.set_edge_attributes(G, {edge: 1 + sum(edge) % 9 for edge in G.edges}, "weight")
    return G


def _each(function, count, *args, **kwargs):
    return lambda G: [function(G, u, *args, **kwargs) for u, _ in random_pairs(G, count)]


def _each_pair(function, count, *args):
    return lambda G: [function(G, u, v, *args) for u, v in random_pairs(G, count)]


def _measures(G):
    return nx.diameter(G), nx.closeness_centrality(G), nx.global_efficiency(G)


def _exhausted(function, *args):
    return lambda G: deque(function(G, *args), maxlen=0)


def _steiner_tree(terminals, method):
    def run(G):
        chosen = random.Random(1).sample(list(G), terminals)
        return nx.approximation.steiner_tree(G, chosen, method=method)

    return run


def _tour(G):
    stops = random.Random(1).sample(list(G), 12)
    return nx.approximation.traveling_salesman_problem(G, nodes=stops)


# By name: what makes the input, and what is timed. First, loops inside NetworkX.
HIDDEN_LOOPS = {
    "eccentricity": (lambda: grid(18), nx.eccentricity),
    "transitive_closure": (lambda: acyclic_grid(18), lambda G: nx.transitive_closure(G, None)),
    "transitive_closure_dag": (lambda: acyclic_grid(18), nx.transitive_closure_dag),
    "lowest common ancestors": (
        lambda: acyclic_grid(10),
        lambda G: list(nx.all_pairs_lowest_common_ancestor(G)),
    ),
    "local_bridges": (lambda: grid(35), lambda G: list(nx.local_bridges(G))),
    "minimum_cycle_basis": (lambda: grid(6), nx.minimum_cycle_basis),
    "directed closeness by node": (
        lambda: grid(15, nx.DiGraph),
        _each(nx.closeness_centrality, 30),
    ),
    "lengths by target": (
        lambda: grid(30, nx.DiGraph),
        lambda G: [nx.shortest_path_length(G, target=node) for node in range(200)],
    ),
    "local_efficiency": (lambda: nx.watts_strogatz_graph(300, 8, 0.1, 0), nx.local_efficiency),
    "closeness_vitality": (lambda: grid(7), nx.closeness_vitality),
    "complete_to_chordal_graph": (lambda: grid(7), nx.complete_to_chordal_graph),
    "connected_double_edge_swap": (
        lambda: grid(30),
        lambda G: nx.connected_double_edge_swap(G, 600, seed=0),
    ),
    "lattice_reference": (lambda: grid(8), lambda G: nx.lattice_reference(G, 1, seed=0)),
    "usebounds": (lambda: grid(100), lambda G: nx.diameter(G, usebounds=True)),
    "all_pairs_shortest_path": (lambda: grid(24), _exhausted(nx.all_pairs_shortest_path)),
    "all_pairs_dijkstra_path": (lambda: grid(16), _exhausted(nx.all_pairs_dijkstra_path)),
    "all_pairs_dijkstra": (lambda: grid(16), _exhausted(nx.all_pairs_dijkstra)),
    "all_pairs_dijkstra with a cutoff": (lambda: grid(60), _exhausted(nx.all_pairs_dijkstra, 20)),
    "paths by target": (
        lambda: grid(30, nx.DiGraph),
        lambda G: [len(nx.shortest_path(G, target=node)) for node in range(120)],
    ),
    "steiner_tree by Kou": (lambda: grid(35), _steiner_tree(40, "kou")),
    "steiner_tree by Mehlhorn": (lambda: grid(70), _steiner_tree(300, "mehlhorn")),
    "traveling_salesman_problem": (lambda: grid(15), _tour),
    "local_reaching_centrality": (
        lambda: grid(25, nx.DiGraph),
        _each(nx.local_reaching_centrality, 100),
    ),
    "weighted global_reaching_centrality": (
        lambda: grid(10, nx.DiGraph),
        lambda G: nx.global_reaching_centrality(G, "weight"),
    ),
    "eulerize": (lambda: grid(14), nx.eulerize),
    "ego_graph by weight": (lambda: grid(100), _each(nx.ego_graph, 250, 30, distance="weight")),
}
USER_LOOPS = {
    "betweenness of small graphs": (
        lambda: [grid(side) for side in range(3, 13)],
        lambda graphs: [nx.edge_betweenness_centrality(G, weight="weight") for G in graphs],
    ),
    "betweenness from two sources": (
        lambda: grid(100),
        lambda G: nx.betweenness_centrality(G, 2, weight="weight", seed=0),
    ),
    "girvan_newman": (lambda: grid(9), lambda G: next(nx.community.girvan_newman(G))),
    "molecules": (_molecules, lambda Gs: [nx.wiener_index(G) for G in Gs]),
    "mutated between queries": (lambda: grid(50), _mutate_and_ask),
    "mutated between measures": (lambda: grid(10), _mutate_and_measure),
    "edited between searches": (lambda: grid(45), _edit_and_search),
    "edited between far pairs": (lambda: grid(45), _edit_and_ask_far),
    "detours": (lambda: grid(70), detours),
    "small cutoff in hops": (
        lambda: grid(200),
        _each(nx.single_source_shortest_path_length, 5000, 2),
    ),
    "small cutoff by weight": (
        lambda: grid(200),
        _each(nx.single_source_dijkstra_path_length, 2000, 20),
    ),
    "ego_graph": (lambda: grid(200), _each(nx.ego_graph, 500, 2)),
    "short routes under 24 weights in turn": (_hourly_weights, _short_routes_by_the_hour),
    "few far pairs": (lambda: grid(70), _each_pair(nx.shortest_path_length, 40, "weight")),
    "error for an isolated node": (lambda: _with_islands(1), _not_connected),
    "error for an island": (lambda: _with_islands(2), _not_connected),
    "infinite index for an island": (
        lambda: _with_islands(2),
        lambda graphs: list(map(nx.wiener_index, graphs)),
    ),
    "dense measures": (lambda: nx.gnp_random_graph(400, 0.5, 0), _measures),
    "complete measures": (lambda: nx.complete_graph(400), _measures),
    "dense weighted": (
        lambda: _weighted(nx.complete_graph(80)),
        lambda G: (nx.wiener_index(G, "weight"), nx.floyd_warshall_numpy(G)),
    ),
    "dense pairs": (lambda: nx.gnp_random_graph(400, 0.5, 0), _each_pair(nx.has_path, 5000)),
    "small-world measures": (lambda: nx.barabasi_albert_graph(400, 3, 0), _measures),
    "small-world pairs": (
        lambda: nx.barabasi_albert_graph(20000, 3, 0),
        _each_pair(nx.shortest_path_length, 3000),
    ),
}
WORKLOADS = HIDDEN_LOOPS | USER_LOOPS


def dispatching(*backends):
    """A context in which these backends have priority."""
    return nx.config.backend_priority(algos=list(backends), generators=list(backends))


@compiling_eagerly()
def warm_up():
    """Compile and load what the workloads use."""
    for weight in (None, "weight"):
        G = grid(45)
        nx.closeness_centrality(G, distance=weight, backend="minorfree")
        nx.diameter(G, weight=weight, backend="minorfree")
        for k in 2, None:
            nx.edge_betweenness_centrality(G, k, weight=weight, backend="minorfree")
        for u, v in random_pairs(G, 3000):
            nx.shortest_path_length(G, u, v, weight, backend="minorfree")
        nx.shortest_path(G, 0, len(G) - 1, weight, backend="minorfree")
        nx.shortest_path(G, 0, weight=weight, backend="minorfree")
    nx.global_efficiency(grid(5), backend="minorfree")
    G = oriented_grid(45)
    for u, v in random_pairs(G, 20000):
        nx.has_path(G, u, v, backend="minorfree")


class AutomaticDispatch:
    params = (list(WORKLOADS), ["networkx", "minorfree"])
    param_names = ("workload", "priority")
    number, warmup_time, timeout = 1, 0, 300  # a second call would find the graph converted

    def setup(self, workload, priority):
        if priority == "minorfree":
            warm_up()
        self.input = WORKLOADS[workload][0]()

    def time_workload(self, workload, priority):
        with dispatching(priority):
            WORKLOADS[workload][1](self.input)


NAMED_LOOPS = {
    "detours": (lambda: grid(100), detours),
    "near pairs on a view": (lambda: grid(100), near_pairs_on_a_view),
    "near searches on fresh views": (lambda: grid(100, nx.DiGraph), near_searches_on_fresh_views),
}


class NamedBackend:
    """Loops that no metric can help."""

    params = (list(NAMED_LOOPS), ["networkx", "minorfree"])
    param_names = ("workload", "backend")
    number, warmup_time, timeout = 1, 0, 300

    def setup(self, workload, backend):
        warm_up()
        self.G = NAMED_LOOPS[workload][0]()

    def time_workload(self, workload, backend):
        NAMED_LOOPS[workload][1](self.G, backend=backend)


class SecondMeasure:
    """After the first one's results have been stored on all nodes and edges."""

    number, warmup_time, timeout = 1, 0, 300

    def setup(self):
        self.G = datasets.real("road_ny")
        measure_and_store(self.G)

    def time_wiener_index(self):
        nx.wiener_index(self.G, "weight", backend="minorfree")


def measure_and_store(G):
    closeness = nx.closeness_centrality(G, distance="weight", backend="minorfree")
    nx.set_node_attributes(G, closeness, "closeness")
    nx.set_edge_attributes(G, {edge: closeness[edge[0]] for edge in G.edges}, "closeness")


class PairQueries:
    """Ten thousand calls on a new graph, so the oracle's build is included."""

    params = (["grid", "road_ny"],)
    param_names = ("graph",)
    number, warmup_time, timeout = 1, 0, 300

    def setup(self, graph):
        self.G = grid(316) if graph == "grid" else datasets.real(graph)
        self.pairs = random_pairs(self.G, 10_000)
        warm_up()

    def time_shortest_path_length(self, graph):
        for u, v in self.pairs:
            nx.shortest_path_length(self.G, u, v, "weight", backend="minorfree")


class PathQueries:
    number, warmup_time, timeout = 1, 0, 300

    def setup(self):
        self.G = oriented_grid(316)
        self.pairs = random_pairs(self.G, 10_000)
        warm_up()

    def time_has_path(self):
        for u, v in self.pairs:
            nx.has_path(self.G, u, v, backend="minorfree")
