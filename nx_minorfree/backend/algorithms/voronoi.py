"""The nodes nearest to each of some centres."""

from itertools import chain
from typing import Any

from nx_minorfree.backend.algorithms.weighted import require_sources
from nx_minorfree.backend.paths import nearest_sources
from nx_minorfree.graph.reading import Weight


def voronoi_cells(G: Any, center_nodes: Any, weight: Weight = "weight") -> dict[Any, set[Any]]:
    require_sources(G, center_nodes)
    cells = nearest_sources(G, center_nodes, weight)
    if sum(map(len, cells.values())) < len(G):
        cells["unreachable"] = set(G) - set(chain.from_iterable(cells.values()))
    return cells
