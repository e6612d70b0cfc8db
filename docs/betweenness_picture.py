"""Draws betweenness.png for the README: `python docs/betweenness_picture.py`."""

from pathlib import Path

import networkx as nx
import numpy as np

import nx_minorfree as mf


def town(width=330, height=150):
    """A warped street grid with gaps and a few faster roads, and a river with five bridges."""
    rng = np.random.default_rng(4)
    G = nx.grid_2d_graph(width, height)
    for x, y in G:
        bend = 5 * np.sin(y / 23 + x / 70), 5 * np.sin(x / 31) + 3 * np.cos(y / 17 + x / 45)
        G.nodes[x, y]["pos"] = np.add((x, y), bend) + rng.normal(0, 0.16, 2)
    for u, v, data in list(G.edges(data=True)):
        is_fast = u[0] == v[0] and u[0] % 33 == 16 or u[1] == v[1] and u[1] % 37 == 19  # noqa: RUF021
        is_bridge = u[0] == v[0] and u[0] % 66 == 16
        in_river = abs(u[1] - height / 2 - 26 * np.sin(u[0] / 48)) < 2.5
        if (in_river and not is_bridge) or (not is_fast and rng.random() < 0.24):
            G.remove_edge(u, v)
        length = np.hypot(*(G.nodes[u]["pos"] - G.nodes[v]["pos"]))
        data["time"] = float(length / (1.35 if is_fast else 1))
    return G.subgraph(max(nx.connected_components(G), key=len)).copy()


def draw(G, path):
    from matplotlib import pyplot
    from matplotlib.collections import LineCollection

    result = mf.betweenness(G, "time")
    order = np.argsort(result.edge_betweenness)
    share = (result.edge_betweenness[order] / result.edge_betweenness.max()) ** 0.3
    lines = [[G.nodes[end]["pos"] for end in result.edges[edge]] for edge in order]
    figure = pyplot.figure(figsize=(11, 5.3), facecolor="black")
    axes = figure.add_axes((0, 0, 1, 1), aspect="equal")
    colours = pyplot.get_cmap("inferno")(0.1 + 0.9 * share)
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.25 + 2.4 * share**2))
    axes.margins(0.005)
    axes.set_axis_off()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    draw(town(), Path(__file__).with_name("betweenness.png"))
