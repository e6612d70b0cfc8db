"""Paths in NetworkX's form: lists of nodes, and dictionaries of those in its order."""

import functools
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import as_networkx, by_networkx, require_all_arcs
from nx_minorfree.backend.lengths import depth_limit, lengths_of, reached_names, rounds_lengths
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.backend.ties import is_replayed, lists_paths_as_settled
from nx_minorfree.graph.adjacency import arcs_out_of
from nx_minorfree.graph.aliases import are_alike
from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD
from nx_minorfree.graph.metric import Metric, are_mirrored
from nx_minorfree.graph.reading import Weight
from nx_minorfree.oracles import routing
from nx_minorfree.runtime.arrays import Indices, offsets
from nx_minorfree.runtime.cpython.collector import collector_paused
from nx_minorfree.runtime.jit.steps import HOPS, REPLAY, Step
from nx_minorfree.runtime.resources.memory import memory_limit, require_memory
from nx_minorfree.search import plain
from nx_minorfree.search.bellman_ford import bellman_ford_forest, bellman_ford_step
from nx_minorfree.search.single_source import Reached, length_limit, search
from nx_minorfree.search.trees import Forest, path_bytes, searched_forest

Path = list[Any]
Paths = dict[Any, Path]

_FEW_PATHS = 1000  # take a few megabytes at most
_FEWER_PATHS = "ask for the paths to single targets, or for lengths alone"


def hop_path(G: Any, source: Any, target: Any) -> Path:
    """`nx.bidirectional_shortest_path` for two different nodes of the graph."""

    def compiled(forward: Metric, backward: Metric) -> Any:
        if not is_replayed("bidirectional_shortest_path"):
            return NotImplemented
        pair = forward, backward, forward.topology.index[source], forward.topology.index[target]
        path, meets_at_target = routing.hop_route(*pair)
        return _between(forward, backward, path, source, target, meets_at_target)

    theirs = functools.partial(plain.hop_path, G, source, target)
    return one_search(G, None, BOTH_ENDS, compiled, theirs, _hop_replay_step)


def two_way_path(G: Any, source: Any, target: Any, weight: Weight, *, measured: bool) -> Any:
    """`nx.bidirectional_dijkstra` for the same. Unless `measured`, the length may be None."""

    def compiled(forward: Metric, backward: Metric) -> Any:
        if not _can_replay(forward, backward, weight):
            return NotImplemented
        pair = forward, backward, forward.topology.index[source], forward.topology.index[target]
        found = routing.two_way_length_and_route(*pair) if measured else None
        length, path = found or (None, None if measured else routing.two_way_route(*pair))
        if path is None:
            return NotImplemented
        names = _between(forward, backward, path, source, target, len(path) == 2)
        return names if names is NotImplemented else (length, names)

    theirs = functools.partial(plain.two_way_path, G, source, target, weight)
    return one_search(G, weight, BOTH_ENDS, compiled, theirs, _replay_step)


def dijkstra_path_to(G: Any, sources: Any, target: Any, cutoff: Any, weight: Weight) -> Any:
    """`nx.multi_source_dijkstra` for a node of the graph that is none of the sources."""

    def compiled(metric: Metric) -> Any:
        if not _can_search(metric, cutoff):
            return NotImplemented
        given = {metric.topology.number(source): source for source in dict.fromkeys(sources)}
        starts, end = list(given), metric.topology.index[target]
        if len(starts) == 1 and cutoff is None:
            length, path = routing.one_way_route(metric, starts[0], end)
        else:
            length, path = routing.searched_route(metric, starts, end, length_limit(metric, cutoff))
        if not len(path):
            raise nx.NetworkXNoPath(f"No path to {target}.")
        names = metric.topology.path_named(path)
        names[0] = given[path.item(0)]
        if lists_paths_as_settled():  # such a NetworkX walks back from the caller's target
            names[-1] = target
        return length, names

    theirs = functools.partial(plain.dijkstra_paths, G, sources, target, cutoff, weight)
    return one_search(G, weight, FORWARD, compiled, theirs)


def dijkstra_paths(
    G: Any, sources: Any, cutoff: Any, weight: Weight, *, measured: bool, reverse: bool = False
) -> Any:
    """Dijkstra's paths to all nodes. With `reverse`, they lead to the sources instead."""

    def finish(metric: Metric, starts: Path, reached: Reached, order: Indices | None) -> Any:
        names = reached_names(metric, starts, reached)
        paths = _spelled_out(names, searched_forest(metric, reached), reverse)
        if order is not None:
            paths = {names[position]: paths[names[position]] for position in order.tolist()}
        if not measured:
            return None, paths
        return lengths_of(metric, starts, reached), paths

    def theirs() -> Any:
        _require_room(G, sources if cutoff is None else (), reverse)
        lengths, paths = plain.dijkstra_paths(G, sources, None, cutoff, weight, reverse=reverse)
        return lengths, _turned(paths) if reverse else paths

    compiled = functools.partial(_search_all, sources, cutoff, finish)
    return one_search(G, weight, BACKWARD if reverse else FORWARD, compiled, theirs)


def nearest_sources(G: Any, sources: Any, weight: Weight) -> dict[Any, set[Any]]:
    """For each source, the nodes whose paths `dijkstra_paths` starts there."""

    def finish(metric: Metric, starts: Path, reached: Reached, order: Indices | None) -> Any:
        listed = slice(len(starts), None) if order is None else order[len(starts) :]
        root = searched_forest(metric, reached).roots()[listed]
        names = metric.topology.heads_named(reached.via[listed][np.argsort(root, kind="stable")])
        spans = pairwise(offsets(np.bincount(root, minlength=len(starts))).tolist())
        return {start: {start, *names[a:b]} for start, (a, b) in zip(starts, spans, strict=True)}

    def theirs() -> Any:
        paths = plain.dijkstra_paths(G, sources, None, None, weight)[1]
        return nx.utils.groups({node: path[0] for node, path in paths.items()})

    compiled = functools.partial(_search_all, sources, None, finish)
    return one_search(G, weight, FORWARD, compiled, theirs)


def hop_paths(G: Any, node: Any, cutoff: Any, *, reverse: bool) -> Paths:
    """`nx.single_source_shortest_path`, or with `reverse` its twin for a target."""

    def compiled(metric: Metric) -> Any:
        if rounds_lengths(cutoff) or not is_replayed("single_source_shortest_path"):
            return NotImplemented
        limit = length_limit(metric, depth_limit(cutoff))
        reached = search(metric, [metric.topology.index[node]], limit)
        names = reached_names(metric, [node], reached)
        return _spelled_out(names, searched_forest(metric, reached), reverse)

    function = nx.single_target_shortest_path if reverse else nx.single_source_shortest_path

    def theirs() -> Any:
        _require_room(G, [node] if cutoff is None else (), reverse)
        return by_networkx(function, G, node, cutoff)

    return one_search(G, None, BACKWARD if reverse else FORWARD, compiled, theirs)


def bellman_ford_paths(
    G: Any, source: Any, target: Any, weight: Weight, *, reverse: bool = False
) -> Any:
    """The path of `nx.single_source_bellman_ford` to another node, or without one all paths."""

    def compiled(metric: Metric) -> Any:
        require_all_arcs(metric, "Bellman–Ford")
        if metric.has_narrow_floats or metric.topology.aliases:
            return NotImplemented
        if not is_replayed("single_source_bellman_ford"):
            return NotImplemented
        if (forest := bellman_ford_forest(metric, metric.topology.index[source])) is None:
            return NotImplemented
        if target is None:
            return _spelled_out([source, *metric.topology.named(forest.nodes[1:])], forest, reverse)
        for position in np.flatnonzero(
            forest.nodes == metric.topology.index.get(target, -1)
        ).tolist():
            return [source, *metric.topology.named(forest.path(position)[1:-1]), target]
        raise nx.NetworkXNoPath(f"Target {target} cannot be reached from given sources")

    def theirs() -> Any:
        _require_room(G, [source] if target is None else (), reverse)
        paths = plain.bellman_ford_paths(G, source, target, weight, reverse=reverse)
        return _turned(paths) if reverse else paths

    direction = BACKWARD if reverse else FORWARD
    return one_search(G, weight, direction, compiled, theirs, bellman_ford_step)


def _hop_replay_step(metric: Metric) -> Step:
    return REPLAY.on(HOPS)


def _replay_step(metric: Metric) -> Step:
    return REPLAY.on(metric.length.dtype)


def _can_search(metric: Metric, cutoff: Any) -> bool:
    rounds = metric.has_narrow_floats or rounds_lengths(cutoff)
    return not rounds and is_replayed("multi_source_dijkstra", metric.has_float_lengths)


def _can_replay(forward: Metric, backward: Metric, weight: Weight) -> bool:
    """The backward side asks a function about each edge as the forward side would."""
    floats = forward.has_float_lengths
    return (
        not (forward.has_narrow_floats or backward.has_narrow_floats)
        and floats == backward.has_float_lengths
        and (not callable(weight) or (forward.is_float is None and are_mirrored(forward, backward)))
        and is_replayed("bidirectional_dijkstra", floats)
    )


def _search_all(sources: Any, cutoff: Any, finish: Callable[..., Any], metric: Metric) -> Any:
    """`finish(metric, sources, reached, order)`, where NetworkX lists the paths in that order."""
    if not _can_search(metric, cutoff):
        return NotImplemented
    limit, sources = length_limit(metric, cutoff), list(dict.fromkeys(sources))
    reached = search(metric, list(map(metric.topology.number, sources)), limit)
    if lists_paths_as_settled():
        return finish(metric, sources, reached, None)
    if metric.exact is not None or reached.distance.dtype == object or metric.topology.aliases:
        return NotImplemented
    return finish(metric, sources, reached, _as_first_seen(metric, reached, limit))


def _as_first_seen(metric: Metric, reached: Reached, limit: Any) -> Indices:
    """The positions of the nodes, in the order in which they first entered the heap."""
    arcs, tail = arcs_out_of(metric.out.first, reached.nodes)
    if limit is not None:
        with np.errstate(over="ignore"):
            arcs = arcs[reached.distance[tail] + metric.length[arcs] <= limit]
    met = np.concatenate([reached.nodes[reached.via < 0], metric.out.head[arcs]])
    when = np.unique(met, return_index=True)[1]
    return np.argsort(reached.nodes).astype(np.int32)[np.argsort(when)]


def _between(
    forward: Metric,
    backward: Metric,
    path: Indices,
    source: Any,
    target: Any,
    meets_at_target: bool,
) -> Any:
    """The objects of a path from both ends; NotImplemented if they depend on where those met."""
    if not len(path):
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    if forward.topology.aliases or backward.topology.aliases:
        if not are_mirrored(forward, backward):
            return NotImplemented
        if not are_alike(
            forward.topology.path_named(path)[1:-1],
            backward.topology.path_named(path[::-1])[-2:0:-1],
        ):
            return NotImplemented
    names = forward.topology.path_named(path)
    names[0], names[-1] = source, names[-1] if meets_at_target else target
    return names


def _may_not_fit(paths: int) -> bool:
    return paths > _FEW_PATHS and paths * path_bytes(paths / 2) > memory_limit()


def _require_room(G: Any, sources: Any, reverse: bool) -> None:
    """Before a search in Python for all paths. Each has at least as many nodes as by hops."""
    if not sources or not _may_not_fit(len(G)):
        return
    graph = as_networkx(G)
    graph = graph.reverse(copy=False) if reverse and G.is_directed() else graph
    layers = nx.bfs_layers.orig_func(graph, list(sources))
    need = sum(len(layer) * path_bytes(hops + 1) for hops, layer in enumerate(layers))
    require_memory(need, "a dictionary of all paths", _FEWER_PATHS)


def _spelled_out(names: list[Any], forest: Forest, reverse: bool) -> Paths:
    """Each node's path from its root, or with `reverse` to it."""
    if _may_not_fit(len(names)):
        require_memory(forest.paths_bytes(), f"a dictionary of {len(names):,} paths", _FEWER_PATHS)
    parents, turns = forest.parent.tolist(), forest.parents_first()
    paths: list[Path] = [[]] * len(names)
    with collector_paused():  # which would walk through every list, again and again
        if reverse:
            for position in turns:
                paths[position] = [names[position]] + paths[parents[position]]
        else:
            for position in turns:
                paths[position] = paths[parents[position]] + [names[position]]
        return dict(zip(names, paths, strict=True))


def _turned(paths: Paths) -> Paths:
    return {node: path[::-1] for node, path in paths.items()}
