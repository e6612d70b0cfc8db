"""Forcing the pattern engine and the oracles onto tiny graphs, and counting what really ran."""

from collections import Counter

from nx_minorfree.graph.encoding import encode
from nx_minorfree.measures import bounds, plan, summary, totals


def force_engine(patch, r=4):
    """Make every summary cut the graph into pieces of `r` nodes. Counts the runs by method."""
    runs = Counter()

    def choose_plan(snapshot, method, given_r, workers, progress):
        method = "search" if encode(snapshot) is None else "patterns"
        chosen = plan.choose_plan(snapshot, method, r, workers, progress)
        runs[chosen.method] += 1
        return chosen

    patch.setattr(summary, "choose_plan", choose_plan)
    patch.setattr(totals, "choose_plan", choose_plan)
    patch.setattr(bounds, "BUDGET", 0)
    return runs
