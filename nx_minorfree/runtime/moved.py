"""Where the classes that released pickles name have gone.

Unpickling imports a class's module, which first runs the packages above it. So a package that
lost classes calls `keep_old_names`, and nothing else is imported until a pickle asks for it.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

# By package: a class's old name within it, and the module that has the class now.
_MOVED = {
    "nx_minorfree.measures": {
        "report.DistanceSummary": ".summary.report",
        "report.SummaryReport": ".reporting",
    },
    "nx_minorfree.oracles": {
        "approximate.ApproximateDistanceOracle": ".thresholds.approximate",
        "base.OracleReport": ".core.base",
        "bottleneck.BottleneckOracle": ".thresholds.bottleneck",
        "methods.Prediction": ".core.costs",
        "nodes.Nodes": ".core.nodes",
        "record.OracleFileError": ".core.record",
        "record.Record": ".core.record",
    },
    "nx_minorfree.oracles.decremental": {
        "lookup.Bound": ".queries",
        "reachability.DecrementalReachability": ".oracle",
    },
    "nx_minorfree.oracles.distance": {"DistanceOracle": ".oracle"},
    "nx_minorfree.oracles.reachability": {"ReachabilityOracle": ".oracle"},
}


def keep_old_names(package: str) -> None:
    """Let the package, and stand-ins for the modules that it no longer has, yield moved classes."""
    homes: dict[str, dict[str, str]] = {}
    for old, home in _MOVED[package].items():
        module, _, name = f"{package}.{old}".rpartition(".")
        homes.setdefault(module, {})[name] = package + home
    for module, classes in homes.items():
        holder = sys.modules.setdefault(module, ModuleType(module))
        vars(holder)["__getattr__"] = partial(_moved_class, module, classes)


def _moved_class(module: str, homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(homes[name]), name)
