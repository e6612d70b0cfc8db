"""Pictures of divisions, patterns and minors. They need the `plot` extra."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from nx_minorfree.division.pieces import Division
from nx_minorfree.division.r_division import RDivision, r_division
from nx_minorfree.graph.cache import metric_of, requested_metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.insight.canvas import BACKGROUND, Canvas, axes, colours
from nx_minorfree.insight.sampling import (
    patterns_towards,
    sample_patterns,
    shortcuts_for,
    usual_sizes,
)
from nx_minorfree.patterns.boundary import NO_PATTERN
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.resources.settings import positive_integer

Positions = Mapping[Any, Any] | None

_PIECES = 40  # about this many, unless r is given
_MOST_COLOURS = 200  # matplotlib is quick only with one colour at a time


def draw_division(
    G: Any, r: int | RDivision | None = None, *, pos: Positions = None, ax: Any = None
) -> Any:
    """Draw each piece's edges in its own colour, and the boundary nodes in black.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    r : int or RDivision, optional
        The most edges of a piece, or a division of `G`. By default there are a few dozen pieces.
    pos : dict, optional
        Each node's (x, y). By default, its attributes "x" and "y", as OSMnx sets them.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    metric = metric_of(G)
    canvas = Canvas(G, metric, pos)
    if not isinstance(r, RDivision):
        edges = metric.m // (1 if metric.topology.directed else 2)
        r = r_division(G, max(8, 3 * edges // (2 * _PIECES)) if r is None else r)
    number, pieces = metric.topology.number, r.pieces
    groups = [
        [
            number(node)
            for piece in pieces[first::_MOST_COLOURS]
            for e in piece.edges
            for node in e[:2]
        ]
        for first in range(min(len(pieces), _MOST_COLOURS))
    ]
    boundary = [number(node) for node in frozenset().union(*(piece.boundary for piece in pieces))]
    ax = canvas.open(ax, f"{len(pieces):,} pieces, {len(boundary):,} boundary nodes")
    for ends, colour in zip(groups, colours(np.arange(len(groups))), strict=True):
        canvas.edges(np.reshape(ends, (-1, 2)), colour)
    canvas.nodes(boundary, "black", size=max(0.8, 2 / canvas.unit))
    return ax


@ignoring_underflow
def draw_patterns(
    G: Any,
    weight: Weight = None,
    *,
    target: Any = None,
    r: int | None = None,
    pos: Positions = None,
    ax: Any = None,
) -> Any:
    """Colour every source by its pattern of distances to the boundary of one piece.

    The piece is dark grey with a black boundary. Sources that cannot reach it are light grey.
    Large patches of one colour are why the method is fast: each costs one lane of one sweep.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
    target : node, optional
        A node of the piece to show. By default, one of the largest piece.
    r : int, optional
        The most interior nodes of a piece.
    pos, ax
        As in `draw_division`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    metric = requested_metric(G, weight)
    canvas = Canvas(G, metric, pos)
    r = max(4, metric.n // (4 * _PIECES)) if r is None else positive_integer("r", r)
    chosen = None if target is None else metric.topology.number(target)
    shortcuts = shortcuts_for(metric, r)
    tree, division = shortcuts.tree, Division(shortcuts.tree, r)
    which = (
        tree.size[division.cells].argmax() if chosen is None else division.home[tree.rank[chosen]]
    )
    piece = division.piece(division.cells[which])
    pattern = patterns_towards(shortcuts, piece).pattern
    pattern[piece.start : piece.stop] = NO_PATTERN
    sources = np.flatnonzero(pattern != NO_PATTERN)
    count = len(np.unique(pattern[sources]))
    ax = canvas.open(ax, f"{len(sources):,} sources show {count:,} patterns")
    canvas.nodes(tree.order[pattern == NO_PATTERN], BACKGROUND, size=1.3)
    shade = pattern[sources] % _MOST_COLOURS
    for number, colour in zip(np.unique(shade), colours(np.unique(shade)), strict=True):
        canvas.nodes(tree.order[sources[shade == number]], colour, size=1.3)
    canvas.nodes(tree.order[piece.start : piece.stop], "#555555", size=1.3)
    canvas.nodes(tree.order[piece.boundary], "black", size=max(1.3, 2.5 / canvas.unit))
    return ax


@ignoring_underflow
def plot_pattern_growth(
    G: Any,
    weight: Weight = None,
    *,
    sizes: Iterable[int] | None = None,
    h: int = 5,
    ax: Any = None,
) -> Any:
    """Plot the measured patterns a piece against r, beside the paper's bound.

    The bound is r^(3(h − 1)/2), without its constant factor. It is proved for hops only.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
    sizes : iterable of int, optional
        The values of r, the most interior nodes of a piece.
    h : int
        The bound is that for graphs without a K_h minor; 5 covers planar graphs.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    exponent = 1.5 * (positive_integer("h", h) - 1)
    metric = requested_metric(G, weight)
    chosen = usual_sizes(metric) if sizes is None else [positive_integer("r", r) for r in sizes]
    if not chosen:
        raise ValueError("sizes must hold at least one value of r")
    samples = sample_patterns(metric, sorted(chosen))
    r = np.array([sample.r for sample in samples], float)
    ax = axes(ax)
    ax.loglog(r, r**exponent, "--", color="tab:red", label=f"bound for hops, $r^{{{exponent:g}}}$")
    ax.axhline(max(1, metric.n), color="grey", linestyle=":", label="all sources")
    ax.loglog(r, [max(1, sample.patterns) for sample in samples], "o-", label="measured")
    ax.set(xlabel="r, the most interior nodes of a piece", ylabel="patterns a piece")
    ax.legend()
    return ax


def draw_minor(
    G: Any, branch_sets: Iterable[Iterable[Any]], *, pos: Positions = None, ax: Any = None
) -> Any:
    """Draw each branch set in its own colour, and in black one edge between each two of them.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    branch_sets : iterable of sets of nodes
        Such as the `minor` of `check_pseudodimension`. They must be disjoint.
    pos, ax
        As in `draw_division`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if branch_sets is None:
        raise TypeError("branch_sets is None; a check has a minor only if its status is 'violated'")
    metric = metric_of(G)
    canvas = Canvas(G, metric, pos)
    members = [[metric.topology.number(node) for node in nodes] for nodes in branch_sets]
    branch = np.full(metric.n, -1)
    for index, numbers in enumerate(members):
        if taken := [number for number in numbers if branch[number] >= 0]:
            raise ValueError(f"node {metric.nodes[taken[0]]!r} is in two branch sets")
        branch[numbers] = index
    arcs = canvas.arcs
    low, high = np.sort(branch[arcs], axis=1).T
    ax = canvas.open(ax, f"{len(members)} branch sets")
    canvas.edges(arcs, BACKGROUND, 0.1)
    bold = max(0.35, 1.5 / canvas.unit)
    for index, colour in enumerate(colours(np.arange(len(members)))):
        canvas.edges(arcs[(low == index) & (high == index)], colour, bold)
        canvas.nodes(members[index], colour, size=3 * bold)
    links = [arcs[(low == a) & (high == b)][:1] for a, b in combinations(range(len(members)), 2)]
    canvas.edges(np.concatenate([arcs[:0], *links]), "black", 0.6 * bold)
    return ax
