import sys

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf

figure = pytest.importorskip("matplotlib.figure")


@pytest.fixture
def ax():
    return figure.Figure().subplots()


@pytest.fixture
def grid():
    G = nx.grid_2d_graph(14, 14)
    for x, y in G:
        G.nodes[x, y].update(x=str(x), y=y)  # as read from an OSMnx file, and as OSMnx sets it
    return G


def dots(collection):
    return {tuple(point) for point in collection.get_offsets().tolist()}


def segments(line):
    return {
        frozenset(map(tuple, ends[:2])) for ends in line.get_xydata().reshape(-1, 3, 2).tolist()
    }


def test_the_division_is_what_is_drawn(ax, grid):
    pieces = mf.r_division(grid, 60).pieces
    assert mf.draw_division(grid, 60, ax=ax) is ax
    assert list(map(segments, ax.lines)) == [set(map(frozenset, piece.edges)) for piece in pieces]
    assert dots(ax.collections[0]) == set().union(*(piece.boundary for piece in pieces))
    assert len({tuple(line.get_color()) for line in ax.lines}) == len(pieces)
    ax.figure.draw_without_rendering()


def test_sources_of_one_colour_have_one_pattern(ax, grid):
    pos = {node: node for node in grid}
    assert mf.draw_patterns(mf.prepare(grid), target=(7, 7), r=20, pos=pos, ax=ax) is ax
    _, *patches, interior, boundary = map(dots, ax.collections)
    assert (7, 7) in interior | boundary
    assert interior.union(*patches) == set(grid)

    def pattern(source):
        row = np.array([abs(source[0] - x) + abs(source[1] - y) for x, y in boundary])
        return tuple(row - row.min())

    shown = [set(map(pattern, patch)) for patch in patches]
    assert len(set().union(*shown)) == sum(map(len, shown)) == len(patches)


def test_growth_is_plotted_beside_the_bound(ax, grid):
    assert mf.plot_pattern_growth(grid, sizes=[40, 10], h=4, ax=ax) is ax
    bound, _, measured = ax.lines
    assert measured.get_xdata().tolist() == [10, 40]
    assert bound.get_ydata().tolist() == pytest.approx([10**4.5, 40**4.5])
    assert 1 < measured.get_ydata()[0] < measured.get_ydata()[1] < len(grid)


def test_growth_blames_the_memory_limit_if_no_usual_size_fits(ax):
    G = nx.grid_2d_graph(60, 60)
    mf.plot_pattern_growth(G, ax=ax)  # the graph now has its shortcuts
    with (
        nx.config.backends.minorfree(memory_limit=100_000),
        pytest.raises(mf.MemoryLimitError, match="a piece's patterns"),
    ):
        mf.plot_pattern_growth(G, ax=ax)


def test_a_minor_shows_its_sets_and_an_edge_between_each_two(ax, grid):
    sets = [{(0, 0), (0, 1)}, {(1, 0)}, {(1, 1)}]
    assert mf.draw_minor(grid, sets, ax=ax) is ax
    assert list(map(dots, ax.collections)) == sets
    links = [[(0, 0), (1, 0)], [(0, 1), (1, 1)], [(1, 0), (1, 1)]]
    assert segments(ax.lines[-1]) == set(map(frozenset, links))


@pytest.mark.parametrize(
    ("draw", "error", "message"),
    [
        (lambda G, ax: mf.draw_division(G, pos={}, ax=ax), ValueError, r"\(0, 0\) has no position"),
        (lambda G, ax: mf.draw_patterns(nx.path_graph(3), ax=ax), ValueError, "0 has no position"),
        (lambda G, ax: mf.draw_patterns(G, target="x", ax=ax), nx.NodeNotFound, "'x'"),
        (lambda G, ax: mf.draw_minor(G, None, ax=ax), TypeError, "violated"),
        (lambda G, ax: mf.draw_minor(G, [{(0, 0)}] * 2, ax=ax), ValueError, "two branch sets"),
        (lambda G, ax: mf.plot_pattern_growth(G, sizes=[], ax=ax), ValueError, "sizes"),
    ],
)
def test_bad_input_draws_nothing(ax, grid, draw, error, message):
    with pytest.raises(error, match=message):
        draw(grid, ax)
    assert not ax.has_data()


@pytest.mark.parametrize("draw", ["draw_division", "draw_patterns", "plot_pattern_growth"])
def test_the_null_graph_gives_an_empty_picture(ax, draw):
    assert getattr(mf, draw)(nx.Graph(), ax=ax) is ax


def test_a_missing_matplotlib_is_named(monkeypatch, grid):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        mf.draw_division(grid)
