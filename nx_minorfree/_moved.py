"""Where the classes that released pickles name have gone.

Unpickling imports a class's module, which first runs this package's `__init__`. That puts a
stand-in in the place of each module that is gone. Nothing else is imported until a pickle asks.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

# A class's name in some release, and the module that has it now; any new name follows a colon.
_MOVED = {
    "graph.snapshot.Snapshot": "graph.metric:Metric",
    "measures.betweenness.edges.Edges": "graph.edge_rows",
    "measures.report.DistanceSummary": "measures.summary.report",
    "measures.report.SummaryReport": "measures.reporting",
    "oracles.approximate.ApproximateDistanceOracle": "oracles.thresholds.approximate",
    "oracles.base.OracleReport": "oracles.core.base",
    "oracles.bottleneck.BottleneckOracle": "oracles.thresholds.bottleneck",
    "oracles.decremental.lookup.Bound": "oracles.decremental.queries",
    "oracles.decremental.patterns.Patterns": "oracles.decremental.patterns:PatternTable",
    "oracles.decremental.reachability.DecrementalReachability": "oracles.decremental.oracle",
    "oracles.distance.DistanceOracle": "oracles.distance.oracle",
    "oracles.methods.Prediction": "oracles.core.costs",
    "oracles.nodes.Nodes": "oracles.core.nodes",
    "oracles.reachability.ReachabilityOracle": "oracles.reachability.oracle",
    "oracles.record.OracleFileError": "oracles.core.record",
    "oracles.record.Record": "oracles.core.record",
    "runtime.memory.MemoryLimitError": "runtime.resources.memory",
}
# These modules call `moved_from` themselves.
_STILL_THERE = {"oracles.decremental.patterns", "oracles.distance", "oracles.reachability"}


def add_stand_ins() -> None:
    """Make the modules that are gone importable."""
    for old in {name.rpartition(".")[0] for name in _MOVED} - _STILL_THERE:
        module = ModuleType(f"nx_minorfree.{old}")
        vars(module)["__getattr__"] = moved_from(module.__name__)
        sys.modules.setdefault(module.__name__, module)


def moved_from(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module, which yields the classes that it once had."""

    def find(name: str) -> Any:
        if (new := _MOVED.get(f"{module}.{name}".removeprefix("nx_minorfree."))) is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = new.partition(":")
        return getattr(import_module(f"nx_minorfree.{home}"), new_name or name)

    return find
