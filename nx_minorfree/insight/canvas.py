"""What the pictures share: axes, node positions and a quick way to draw many edges."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Array, Floats

BACKGROUND = "#c9c9c9"
_RASTER_FROM = 5000  # nodes; beyond that a vector file would be slow to write and to open


def axes(ax: Any) -> Any:
    """`ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("pictures need matplotlib: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def colours(numbers: Array) -> Floats:
    """RGB colours. Equal numbers get equal ones, and nearby numbers very different ones."""
    from matplotlib.colors import hsv_to_rgb

    hue, saturation, value = (numbers * step % 1 for step in (0.618034, 0.754878, 0.569840))
    return hsv_to_rgb(np.column_stack([hue, 0.45 + saturation / 2, 0.95 - value / 3]))


class Canvas:
    """A map of one graph. Nodes are given by their numbers in the metric."""

    def __init__(self, G: Any, metric: Metric, pos: Mapping[Any, Any] | None) -> None:
        self._metric = metric
        self._xy = _positions(G, metric, pos)
        self.unit = min(8.0, 200 / max(1, metric.n) ** 0.5)  # the spacing of nodes, in points
        self._style = {"rasterized": metric.n >= _RASTER_FROM}

    def open(self, ax: Any, title: str) -> Any:
        """Choose the axes. Call it once all input is checked, so that an error draws nothing."""
        self._ax = axes(ax)
        self._ax.set_aspect("equal")
        self._ax.set_axis_off()
        self._ax.set_title(title)
        return self._ax

    @property
    def arcs(self) -> Array:
        """The (tail, head) of every arc."""
        return np.column_stack([tails(self._metric.out.first), self._metric.out.head])

    def edges(self, ends: Array, colour: Any, width: float = 0.25, **style: Any) -> None:
        """Draw edges as a single broken line, which is far quicker than a line each."""
        n = self._metric.n
        pairs = np.unique(ends.min(axis=1).astype(np.int64) * n + ends.max(axis=1))
        points = np.full((len(pairs), 3, 2), np.nan)
        points[:, 0], points[:, 1] = self._xy[pairs // n], self._xy[pairs % n]
        width = max(0.3, width * self.unit)
        self._ax.plot(*points.reshape(-1, 2).T, color=colour, lw=width, **self._style, **style)

    def nodes(self, numbers: Any, colour: Any, size: float = 0.8, **style: Any) -> None:
        """Draw nodes as dots, above the edges."""
        area = max(0.8, size * self.unit) ** 2
        style = {"linewidths": 0, "zorder": 3, **self._style, **style}
        self._ax.scatter(*self._xy[numbers].T, s=area, color=colour, **style)


def _positions(G: Any, metric: Metric, pos: Mapping[Any, Any] | None) -> Floats:
    records = getattr(G, "_node", {})  # a prepared graph has no node attributes
    points = []
    for node in metric.nodes:
        try:
            x, y = (records[node]["x"], records[node]["y"]) if pos is None else pos[node]
            points.append((float(x), float(y)))
        except (LookupError, TypeError, ValueError):
            raise ValueError(
                f"node {node!r} has no position; pass pos={{node: (x, y)}} for all nodes, "
                "or give them attributes 'x' and 'y'"
            ) from None
    return np.array(points).reshape(-1, 2)
