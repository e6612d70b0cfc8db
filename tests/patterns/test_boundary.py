import contextlib

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.patterns import boundary
from nx_minorfree.runtime.arrays import aligned_empty
from tests.graphs import build


def test_a_table_that_fills_its_room_serves_rows_of_every_width(monkeypatch):
    metric = read_graph(build("delaunay", 20_000, weights="int"), "w")
    shortcuts = shortcuts_of(encode(metric), separator_tree(metric.topology, 24))
    tables, strides, room = [], set(), 2**20 + 64

    def noting(size, dtype):
        tables.append(size * np.dtype(dtype).itemsize)
        return aligned_empty(size, dtype)

    monkeypatch.setattr(boundary, "aligned_empty", noting)
    finder = boundary.PatternFinder(shortcuts, room=room)
    sources, division = boundary.all_sources(shortcuts), Division(shortcuts.tree, 200)
    for cell in division.cells:
        with contextlib.suppress(boundary.NoRoomError):
            strides.add(finder.find(sources, division.piece(cell)).stride)
    assert len(strides) > 1
    assert tables == [room]
