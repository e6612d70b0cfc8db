"""Forcing the pattern engine and the oracles onto tiny graphs, and counting what really ran."""

import math
from collections import Counter

from nx_minorfree.backend import lengths, single_search
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.measures import plan
from nx_minorfree.measures.betweenness import traffic
from nx_minorfree.measures.summary import bounds, computing, totals
from nx_minorfree.oracles import adaptive, routing


def force_engine(patch, r=4):
    """Make every measure cut the graph into pieces of `r` nodes. Counts the runs by method."""
    runs = Counter()

    def choose_plan(metric, method, given_r, workers, progress, measure=plan.SUMS):
        encoding = measure.encoding(metric) if measure.keeps_ties else encode(metric)
        method = "search" if encoding is None else "patterns"
        chosen = plan.choose_plan(metric, method, r, workers, progress, measure)
        runs[chosen.method] += 1
        return chosen

    patch.setattr(computing, "choose_plan", choose_plan)
    patch.setattr(totals, "choose_plan", choose_plan)
    patch.setattr(traffic, "choose_plan", choose_plan)
    patch.setattr(traffic, "FEW_BRANDES_SOURCES", 0)
    patch.setattr(bounds, "BUDGET", 0)
    return runs


def force_compiled(patch):
    """Make a search read the graph right after an edit. Counts the searches by how they ran."""
    runs, worthwhile = Counter(), single_search._worthwhile_metric

    def eager(G, reading, account):
        metric = worthwhile(G, reading, account) or worthwhile(G, reading, account)
        runs["plain" if metric is None else "compiled"] += 1
        return metric

    patch.setattr(single_search, "PAYBACK", 0)
    patch.setattr(single_search, "_FREE_CHECK", math.inf)
    patch.setattr(single_search, "_worthwhile_metric", eager)
    return runs


def force_oracles(patch):
    """Make every pair query use an oracle. Counts the answers by kind of oracle."""
    force_compiled(patch)
    runs = Counter()

    def pair_distance(metric, u, v):
        adaptive.force_distance_index(metric)
        runs["labels"] += adaptive.has_distance_index(metric)
        return adaptive.pair_distance(metric, u, v)

    def pair_reachable(metric, u, v):
        adaptive.force_reachability_index(metric)
        runs["reachability"] += adaptive.has_reachability_index(metric)
        return adaptive.pair_reachable(metric, u, v)

    def traced(metric, u, v, most):
        adaptive.force_distance_index(metric)
        found = adaptive.traced(metric, u, v, most)
        runs["untraced" if found is None else "forked" if len(found[1].starts) else "unique"] += 1
        return found

    patch.setattr(routing, "traced", traced)
    patch.setattr(lengths, "pair_distance", pair_distance)
    patch.setattr(lengths, "pair_reachable", pair_reachable)
    return runs
