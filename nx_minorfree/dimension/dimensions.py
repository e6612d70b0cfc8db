"""Pseudodimension and VC dimension (§2), and the test of the theorem that bounds them (§5)."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_minorfree.dimension.minor import build_minor
from nx_minorfree.dimension.radii import Radii, node_numbers, require_finite
from nx_minorfree.dimension.reals import read_shifts
from nx_minorfree.dimension.search import deadline_after, largest_shattered
from nx_minorfree.dimension.sets import split_base
from nx_minorfree.dimension.systems import BottleneckBalls, LiParterSets, Multiballs, SetSystem
from nx_minorfree.dimension.witness import ShatteringWitness
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.resources.settings import one_of, positive_integer

_SYSTEMS: dict[str, type[SetSystem]] = {
    "multiballs": Multiballs,
    "balls": Multiballs,
    "li-parter": LiParterSets,
    "bottleneck": BottleneckBalls,
}


@dataclass(frozen=True)
class DimensionResult:
    """What `pseudodimension` and `vc_dimension` return.

    Attributes
    ----------
    value : int
        The dimension, or a lower bound on it.
    exact : bool
        Whether every larger set was ruled out. It is False if time or memory ran out, or if a
        larger set is shattered only by margins within the rounding of float distances.
    witness : ShatteringWitness
        A shattered set of `value` nodes.
    """

    value: int
    exact: bool
    witness: ShatteringWitness


@dataclass(frozen=True, repr=False)
class PseudodimensionCheck:
    """What `check_pseudodimension` returns. Printing it says what follows from it.

    Attributes
    ----------
    status : {"holds", "violated", "undecided"}
        "violated" proves that the graph has a K_h minor. "holds" does **not** prove that it has
        none. "undecided" has the same causes as an inexact `DimensionResult`.
    h : int
    witness : ShatteringWitness or None
        On a violation, h shattered nodes.
    minor : tuple of frozensets of nodes, or None
        On a violation, the branch sets of a K_h minor, one around each shattered node.
    """

    status: Literal["holds", "violated", "undecided"]
    h: int
    witness: ShatteringWitness | None = None
    minor: tuple[frozenset[Any], ...] | None = None

    def __str__(self) -> str:
        meaning = {
            "holds": f"the pseudodimension is at most {self.h - 1}, "
            f"which does not prove the graph K_{self.h}-minor-free",
            "violated": f"the pseudodimension is at least {self.h}, "
            f"so the graph has a K_{self.h} minor",
            "undecided": f"a shattered set of size {self.h} was neither confirmed nor ruled out",
        }
        return f"{self.status}: {meaning[self.status]}"

    def __repr__(self) -> str:
        return f"<PseudodimensionCheck {self}>"


@ignoring_underflow
def pseudodimension(
    G: Any,
    shifts: Iterable[float],
    weight: Weight = None,
    *,
    nodes: Iterable[Hashable] | None = None,
    time_limit: float | None = 60,
) -> DimensionResult:
    """Return the pseudodimension of the multiball vectors, with a witness.

    It is the size of the largest set of nodes, each with a threshold, such that for every subset
    some vector is at most the threshold on just that subset.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    shifts : collection of real numbers
        As in `multiball_vector`.
    weight : None, edge attribute or function, optional
        Lengths of at least 0, as in NetworkX. None counts hops.
    nodes : iterable of nodes, optional
        The nodes that may be shattered; by default, all. All nodes are centres still.
    time_limit : number or None, optional
        Seconds after which the best lower bound is returned. With None, the search runs to its end.

    Returns
    -------
    DimensionResult

    Raises
    ------
    NetworkXPointlessConcept
        If the graph has no nodes.
    MemoryLimitError
        If there is no time limit, and an exhaustive search would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = nx.cycle_graph(12)
    >>> result = mf.pseudodimension(G, [-1, 0, 2])
    >>> result.value, result.exact, result.witness.verify(G)
    (3, True, True)
    """
    deadline = deadline_after(time_limit)
    return _dimension(_set_system("multiballs", G, weight, nodes, shifts), deadline)


@ignoring_underflow
def vc_dimension(
    G: Any,
    weight: Weight = None,
    *,
    system: str = "balls",
    nodes: Iterable[Hashable] | None = None,
    shifts: Iterable[float] | None = None,
    time_limit: float | None = 60,
) -> DimensionResult:
    """Return the VC dimension of one of the graph's set systems, with a witness.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    weight : None, edge attribute or function, optional
        As in NetworkX. None counts hops. Only bottleneck balls allow negative weights.
    system : {"balls", "li-parter", "bottleneck"}, optional
        The values of `ball`; those of `li_parter_sets`; or bottleneck balls, which hold the nodes
        that their centre reaches over edges no heavier than their radius.
    nodes : iterable of nodes, optional
        The nodes that may be shattered; by default, all. For "li-parter", the first is the base.
    shifts : collection of real numbers, optional
        For "li-parter" only, where the default is ``(0,)``.
    time_limit : number or None, optional
        Seconds after which the best lower bound is returned. With None, the search runs to its end.

    Returns
    -------
    DimensionResult

    Raises
    ------
    NetworkXPointlessConcept
        If the graph has no nodes.
    MemoryLimitError
        If there is no time limit, and an exhaustive search would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> mf.vc_dimension(nx.balanced_tree(2, 4)).value
    2
    >>> mf.vc_dimension(nx.cycle_graph(8), system="li-parter", shifts=[-1, 1]).value
    2
    """
    one_of("system", system, ("balls", "li-parter", "bottleneck"))
    if shifts is not None and system != "li-parter":
        raise ValueError(
            f"the system {system!r} has no shifts; leave them out, or call pseudodimension"
        )
    deadline = deadline_after(time_limit)
    sets = _set_system(system, G, weight, nodes, (0,) if shifts is None else shifts)
    return _dimension(sets, deadline)


@ignoring_underflow
def check_pseudodimension(
    G: Any,
    h: int,
    shifts: Iterable[float] = (0,),
    weight: Weight = None,
    *,
    nodes: Iterable[Hashable] | None = None,
    time_limit: float | None = 60,
) -> PseudodimensionCheck:
    """Test whether the pseudodimension is at most h − 1, as it is in any K_h-minor-free graph.

    A violation comes with a K_h minor. The converse fails: the bound holds in many graphs that do
    have such a minor, so **"holds" does not prove the graph minor-free**.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    h : positive int
    shifts, weight, nodes
        As in `pseudodimension`. The default shift tests the balls.
    time_limit : number or None, optional
        Seconds after which the search ends as "undecided". A minor, once due, is always built.

    Returns
    -------
    PseudodimensionCheck

    Raises
    ------
    NetworkXPointlessConcept
        If the graph has no nodes.
    MemoryLimitError
        If there is no time limit, and an exhaustive search would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = nx.cycle_graph(6)
    >>> check = mf.check_pseudodimension(G, 3)
    >>> check.status, mf.is_clique_minor(G, check.minor)
    ('violated', True)
    >>> print(mf.check_pseudodimension(nx.complete_graph(9), 3))
    holds: the pseudodimension is at most 2, which does not prove the graph K_3-minor-free
    """
    h, deadline = positive_integer("h", h), deadline_after(time_limit)
    system = _set_system("multiballs", G, weight, nodes, shifts)
    witness, settled = largest_shattered(system, h, h, deadline)
    if witness is None:
        return PseudodimensionCheck("holds" if settled else "undecided", h)
    return PseudodimensionCheck("violated", h, witness, build_minor(system.metric, witness))


def _set_system(name: str, G: Any, weight: Weight, nodes: Any, shifts: Any) -> SetSystem:
    steps = read_shifts(shifts)
    metric = requested_metric(G, weight)
    require_finite(metric)
    if metric.n == 0:
        raise nx.NetworkXPointlessConcept("the graph has no nodes, so no balls and no dimension")
    base, numbers = None, node_numbers(metric, nodes)
    if name == "li-parter":
        base, numbers = split_base(numbers)
    return _SYSTEMS[name](name, metric, weight, np.unique(np.array(numbers, int)), steps, base)


def _dimension(system: SetSystem, deadline: float) -> DimensionResult:
    witness, settled = largest_shattered(system, 1, system.metric.n, deadline)
    if witness is None:  # any one ball shatters the empty set
        no_radii = np.empty((0, 1))
        witness = system.witness([], np.array([0]), Radii(no_radii, no_radii))
    return DimensionResult(len(witness.nodes), settled, witness)
