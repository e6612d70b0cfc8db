"""The public names, which the package loads on first use."""

from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.runtime.memory import MemoryLimitError

__all__ = [
    "MemoryLimitError",
    "UnsupportedWeightError",
]
