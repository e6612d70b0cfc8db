"""The example of architecture.md, computed by the engine: `python docs/worked_example.py`.

It draws worked_example.png and prints the page's tables, which a test compares with the page.
"""

from pathlib import Path

import networkx as nx
import numpy as np

from nx_minorfree.division.dissection import _assemble
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.division.skeleton import skeleton_of
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.patterns.boundary import PatternFinder, all_sources
from nx_minorfree.patterns.interior import PieceSweep

NODES = "efabcdghij"  # the separator, and then the two sides
EDGES = ["ab1", "ac5", "bd7", "cd1", "be2", "df1", "eg2", "fh1", "gh3", "gi1", "hj2", "ij3"]
PLACES = {node: (number // 2, -(number % 2)) for number, node in enumerate("acbdefghij")}
COLOURS = dict.fromkeys("ef", "#f4b860") | dict.fromkeys("abcd", "#d9d9d9")
COLOURS |= dict.fromkeys("ghij", "#9ccbee")

G = nx.Graph()
G.add_nodes_from(NODES)
G.add_weighted_edges_from((u, v, int(weight)) for u, v, weight in EDGES)
metric = read_graph(G, "weight")
# So small a graph is never cut, so the cells are given: where each starts, splits and stops.
cells = np.array([[0, 2, 10, 0], [2, 6, 6, 0], [6, 10, 10, 0]])
skeleton = skeleton_of(metric.topology)
position = np.argsort(skeleton.node).astype(np.uint32)
tree = _assemble(cells, np.arange(10, dtype=np.int32), skeleton, position)
shortcuts, ranked = shortcuts_of(encode(metric), tree), [NODES[node] for node in tree.order]
first, head, length = (array.tolist() for array in shortcuts.up)
UP = {
    node: {ranked[head[arc]]: length[arc] for arc in range(first[rank], first[rank + 1])}
    for rank, node in enumerate(ranked)
}


def tables():
    piece = Division(tree, 4).piece(2)
    patterns = PatternFinder(shortcuts).find(all_sources(shortcuts), piece)
    leaders = [ranked[rank] for rank in patterns.representatives.rank]
    for rank, node in enumerate(ranked[: piece.start]):
        links = ", ".join(f"{other} {weight}" for other, weight in UP[node].items()) or "none"
        to_e, to_f = (nx.dijkstra_path_length(G, node, end) for end in "ef")
        pattern, shift = leaders[patterns.pattern[rank]], patterns.shift[rank]
        yield f"| {node} | {links} | {to_e}, {to_f} | {pattern} | {shift} |"
    outside = int(np.count_nonzero(patterns.representatives.rank < piece.start))
    rows = PieceSweep(shortcuts, piece, patterns).table(0, outside).tolist()
    for node, row in zip(ranked[piece.start :], rows, strict=True):
        ways = ", ".join(f"{other} + {weight}" for other, weight in UP[node].items())
        yield f"| {node} | {ways} | {' | '.join(map(str, row))} |"
    yield f"| sum | | {' | '.join(map(str, np.sum(rows, axis=0)))} |"


def draw():
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(1, 3, figsize=(12, 3), layout="constrained", width_ratios=[3, 2, 3])
    upward = nx.DiGraph((u, v, {"weight": w}) for u, ends in UP.items() for v, w in ends.items())
    for ax, graph, title in (axes[0], G, "The graph"), (axes[2], upward, "Shortcuts to ancestors"):
        colours = [COLOURS[node] for node in graph]
        nx.draw(graph, PLACES, ax, with_labels=True, node_color=colours, node_size=600)
        weights = nx.get_edge_attributes(graph, "weight")
        nx.draw_networkx_edge_labels(graph, PLACES, weights, 0.4, ax=ax, rotate=False)
        ax.set_title(title)
    names = [" ".join(ranked[start:split]) for start, split, *_ in cells]
    places = dict(zip(names, [(0, 0), (-1, -1), (1, -1)], strict=True))
    colours = [COLOURS[name[0]] for name in names]
    style = {"with_labels": True, "node_color": colours, "node_size": 3200, "margins": 0.3}
    nx.draw(nx.star_graph(names), places, axes[1], **style)
    axes[1].set_title("The separator tree")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)


if __name__ == "__main__":
    draw()
    print(*tables(), sep="\n")
