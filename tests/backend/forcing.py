"""Forcing the pattern engine and the oracles onto tiny graphs, and counting what really ran."""

import math
from collections import Counter

from nx_minorfree.backend import lengths
from nx_minorfree.backend import single_search as renting
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.measures import plan
from nx_minorfree.measures.betweenness import traffic
from nx_minorfree.measures.summary import bounds, computing, totals
from nx_minorfree.oracles import adaptive, routing


def force_engine(patch, r=4):
    """Make every measure cut the graph into pieces of `r` nodes. Counts the runs by method."""
    runs = Counter()

    def choose_plan(snapshot, method, given_r, workers, progress, measure=plan.SUMS):
        encoding = measure.encoding(snapshot) if measure.keeps_ties else encode(snapshot)
        method = "search" if encoding is None else "patterns"
        chosen = plan.choose_plan(snapshot, method, r, workers, progress, measure)
        runs[chosen.method] += 1
        return chosen

    patch.setattr(computing, "choose_plan", choose_plan)
    patch.setattr(totals, "choose_plan", choose_plan)
    patch.setattr(traffic, "choose_plan", choose_plan)
    patch.setattr(traffic, "FEW_BRANDES_SOURCES", 0)
    patch.setattr(bounds, "BUDGET", 0)
    return runs


def force_snapshots(patch):
    """Make a search read the graph right after an edit. Counts the searches by how they ran."""
    runs, worthwhile = Counter(), renting._worthwhile_snapshot

    def eager(G, reading, rent):
        snapshot = worthwhile(G, reading, rent) or worthwhile(G, reading, rent)
        runs["plain" if snapshot is None else "compiled"] += 1
        return snapshot

    patch.setattr(renting, "PAYBACK", 0)
    patch.setattr(renting, "_FREE_CHECK", math.inf)
    patch.setattr(renting, "_worthwhile_snapshot", eager)
    return runs


def force_oracles(patch):
    """Make every pair query use an oracle. Counts the answers by kind of oracle."""
    force_snapshots(patch)
    runs = Counter()

    def pair_distance(snapshot, u, v):
        adaptive.force_distance_index(snapshot)
        runs["labels"] += adaptive.has_distance_index(snapshot)
        return adaptive.pair_distance(snapshot, u, v)

    def pair_reachable(snapshot, u, v):
        adaptive.force_reachability_index(snapshot)
        runs["reachability"] += adaptive.has_reachability_index(snapshot)
        return adaptive.pair_reachable(snapshot, u, v)

    def traced(snapshot, u, v, most):
        adaptive.force_distance_index(snapshot)
        found = adaptive.traced(snapshot, u, v, most)
        runs["untraced" if found is None else "tangled" if len(found[1].starts) else "unique"] += 1
        return found

    patch.setattr(routing, "traced", traced)
    patch.setattr(lengths, "pair_distance", pair_distance)
    patch.setattr(lengths, "pair_reachable", pair_reachable)
    return runs
