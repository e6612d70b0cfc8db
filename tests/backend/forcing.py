"""Forcing the engine, compiled searches and oracles onto tiny graphs, and counting what ran."""

import math
from collections import Counter
from dataclasses import replace

from nx_minorfree.backend import lengths, single_search
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.measures import driver, plan
from nx_minorfree.measures.betweenness.traffic import Betweenness
from nx_minorfree.measures.summary import bounds
from nx_minorfree.oracles import adaptive, routing
from nx_minorfree.oracles.distance.units import index_lengths_of


def force_engine(patch, r=4):
    """Make every measure cut the graph into pieces of `r` nodes. Counts the runs by method."""
    runs = Counter()

    def choose_plan(measure, request):
        encoding = measure.encoding if isinstance(measure, Betweenness) else encode(measure.metric)
        method = "search" if encoding is None else "patterns"
        chosen = plan.choose_plan(measure, replace(request, method=method, r=r))
        runs[chosen.method] += 1
        return chosen

    patch.setattr(driver, "choose_plan", choose_plan)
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


def force_distance_index(metric):
    """Build the labels for pair queries, whatever they cost, if any can hold the lengths."""
    state = adaptive._state(metric, adaptive._Distances)
    if not index_lengths_of(metric).is_wide:
        state.build(metric)


def force_reachability_index(metric):
    adaptive._state(metric, adaptive._Reachability).build(metric)


def has_distance_index(metric):
    return getattr(metric.memo.peek(adaptive._Distances), "index", None) is not None


def has_reachability_index(metric):
    return getattr(metric.memo.peek(adaptive._Reachability), "index", None) is not None


def force_oracles(patch):
    """Make every pair query use an oracle. Counts the answers by what really gave them."""
    force_compiled(patch)
    runs, searches = Counter(), Counter()
    for searcher in adaptive._FromSource, adaptive._BothEnds:

        def counted(self, *pair, search=searcher.one):
            searches["all"] += 1
            return search(self, *pair)

        patch.setattr(searcher, "one", counted)

    def counting(kind, force, ask):
        def query(metric, u, v):
            force(metric)
            before, answer = searches["all"], ask(metric, u, v)
            runs[kind if searches["all"] == before else "searched"] += 1
            return answer

        return query

    def traced(metric, u, v, most):
        force_distance_index(metric)
        found = adaptive.traced(metric, u, v, most)
        runs["untraced" if found is None else "forked" if len(found[1].starts) else "unique"] += 1
        return found

    distance = counting("labels", force_distance_index, adaptive.pair_distance)
    reachable = counting("reachability", force_reachability_index, adaptive.pair_reachable)
    patch.setattr(routing, "traced", traced)
    patch.setattr(lengths, "pair_distance", distance)
    patch.setattr(lengths, "pair_reachable", reachable)
    return runs
