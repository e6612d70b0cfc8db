"""Skims: tables of totals along the shortest routes between some nodes."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.edges import arc_values
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT
from nx_minorfree.lengths.encoding import DECIMAL_SCALES, all_whole
from nx_minorfree.measures.measure import Columns, requested
from nx_minorfree.measures.trips.routers import Router, route, with_barred
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.kernels import kernel, uint64
from nx_minorfree.runtime.resources.memory import require_memory

_LARGEST = sys.float_info.max
_ROUNDING = 1e-12  # relative: more than averaging along any route can cause


@ignoring_underflow
def skim(
    G: Any,
    origins: Any,
    destinations: Any,
    weight: Weight,
    *,
    along: Any = (),
    no_through: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> dict[Any, Floats]:
    """The totals of some edge attributes along the shortest routes, such as their time and length.

    Routes that tie are averaged. So the sum of trips times a table equals the sum of the edges'
    flows, as `trip_flows` finds them, times that attribute.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    origins, destinations : sequence, array or Series of nodes
        They name the rows and the columns of each table.
    weight : None, edge attribute or function
        What makes a route the shortest; None counts hops.
    along : edge attribute, or sequence of them, optional
        What else to add up. The values may be negative, and count as 1 where they are missing.
    no_through : sequence of nodes, optional
        Nodes, such as zone centroids, at which a route may only start or end.
    threads : int, optional
    progress : bool, optional
        These two default to `nx.config.backends.minorfree`.

    Returns
    -------
    dict
        For `weight` and for each of `along`, an array of float64. It is ``inf`` where there is
        no route, and 0 from a node to itself. A route that must cross an edge of weight ``inf``
        still has its other totals.

    Raises
    ------
    NodeNotFound
        If an argument lists a node that is not in the graph.
    TypeError, ValueError
        If a weight or a value is no number or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the tables, or one search, do not fit the memory limit.

    Examples
    --------
    >>> import nx_minorfree as mf
    >>> G = mf.from_edges([0, 1, 0], [1, 2, 2], {"minutes": [2, 2, 5], "km": [4, 4, 3]})
    >>> tables = mf.skim(G, [0], [1, 2], "minutes", along=["km"])
    >>> tables["minutes"].tolist(), tables["km"].tolist()
    ([[2.0, 4.0]], [[4.0, 8.0]])
    """
    if getattr(along, "ndim", 0) and np.asarray(along).dtype.kind in "biuf":
        raise TypeError(
            "along must name edge attributes or columns, but it is an array of numbers; pass a "
            "list of names, or give these values to a prepared graph's with_weights"
        )
    is_many = isinstance(along, Iterable) and not isinstance(along, str | bytes)
    names = list(dict.fromkeys([weight, *(along if is_many else [along])]))
    with requested("auto", None, threads, progress, None) as request:
        metric = requested_metric(G, weight)
        routed = with_barred(metric, no_through)
        rows = metric.topology.numbers(origins, "origins")
        columns = metric.topology.numbers(destinations, "destinations")
        request.workers.reserved = (9 * len(names) + 1) * len(rows) * len(columns)
        what = f"a skim of {len(rows):,} × {len(columns):,} pairs"
        require_memory(request.workers.reserved, what, "ask for some origins at a time")
        values = np.column_stack([arc_values(G, weight, metric, name) for name in names])
        tables = np.empty((len(names), len(rows), len(columns)))
        # A mean of the largest floats must not overflow by its rounding.
        units = np.where(np.abs(values).max(axis=0, initial=0) > _LARGEST / 4, 4.0, 1.0)

        def fill(router: Router) -> Columns:
            router.skim(rows, routed.arrival[columns], values / units, tables)
            return [tables]

        if tables.size:
            route(routed.metric, rows, len(names), request, fill)
    np.copyto(tables, 0, where=np.equal.outer(rows, columns))
    for table, column, unit in zip(tables, values.T, units, strict=True):
        _settle(table.reshape(-1), unit, _decimal_scale(column))
    return dict(zip(names, tables, strict=True))


def _decimal_scale(values: Floats) -> float:
    """The least power of ten that makes all ordinary values whole; NaN if none does."""
    sizes = np.abs(values[np.abs(values) < LARGEST_WHOLE_FLOAT])
    return next((scale for scale in DECIMAL_SCALES if all_whole(sizes, sizes, scale)), np.nan)


@kernel
def _settle(totals: Floats, unit: float, scale: float) -> None:
    """Multiply by the unit, and undo the rounding of the means, so that 6.000000000000001 is 6.

    That keeps a comparison with a threshold right, where the values are integers or decimals.
    """
    for at in range(uint64(len(totals))):
        total = totals[at] * unit
        if abs(abs(totals[at]) - _LARGEST / unit) <= _ROUNDING * _LARGEST / unit:
            total = np.sign(total) * _LARGEST
        written = np.rint(total * scale) / scale
        totals[at] = written if abs(written - total) <= _ROUNDING * abs(total) else total
