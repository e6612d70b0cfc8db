"""The queries of §8.2: a name and one bit, and one more bit if both nodes lie in one piece."""

from functools import partial
from typing import Any

import numpy as np

from nx_minorfree.oracles.decremental.circuit import ROW_WORDS, word_of
from nx_minorfree.oracles.decremental.structure import Structure, advance
from nx_minorfree.runtime.arrays import Flags, Indices, Integers
from nx_minorfree.runtime.jit.kernels import bind, int64, kernel
from nx_minorfree.runtime.simd.prefetch import prefetch

# The columns of the directory, which has a row per rank. A top node has the INNER_SLOT -1.
HOME, PATTERN_GATE, INNER_SLOT, INNER_GATE = range(4)
_STAGE = 8  # pairs between asking for memory and using it


class Bound:
    """A structure with its kernels, until it is enlarged. No argument of theirs is checked."""

    def __init__(self, directory: Indices, structure: Structure) -> None:
        directory, structure = _writable(directory), _writable(structure)
        self.directory, self.structure = directory, structure
        tables = directory, structure.patterns.name, structure.rows.blocks, structure.rows.words
        self.advance = bind(advance, (structure,), 0, 0, 0)
        self.reaches = bind(_reaches, tables, 0, 0)
        self.reach_all = partial(_reach_all, *tables)

    def __reduce__(self) -> tuple[type, tuple[Indices, Structure]]:
        return Bound, (self.directory, self.structure)


def _writable(part: Any) -> Any:
    """Unpickling may hand over read-only arrays; copy those, through any nest of named tuples."""
    if isinstance(part, tuple):
        return type(part)(*map(_writable, part))
    return np.require(part, requirements="W") if isinstance(part, np.ndarray) else part


@kernel
def _reaches(
    directory: Indices, name: Indices, blocks: Integers, words: Integers, source: int, target: int
) -> bool:
    """Whether there is a path between two ranks."""
    home = directory[target, HOME]
    slot = name[home * len(directory) + source]
    word = words[word_of(blocks, slot) + directory[target, PATTERN_GATE] * ROW_WORDS]
    if (word >> (slot & 63)) & 1:
        return True
    slot = directory[source, INNER_SLOT]
    if directory[source, HOME] != home or slot < 0 or directory[target, INNER_SLOT] < 0:
        return False
    word = words[word_of(blocks, slot) + directory[target, INNER_GATE] * ROW_WORDS]
    return (word >> (slot & 63)) & 1 == 1


@kernel
def _reach_all(
    directory: Indices,
    name: Indices,
    blocks: Integers,
    words: Integers,
    sources: Indices,
    targets: Indices,
    found: Flags,
) -> None:
    """`_reaches` for many pairs of ranks."""
    last = len(found) - 1
    for pair in range(len(found)):
        # Each look-up needs the one before, so each is asked for a stage after it.
        ahead = min(pair + 3 * _STAGE, last)
        prefetch(directory, 4 * sources[ahead])
        prefetch(directory, 4 * targets[ahead])
        ahead = min(pair + 2 * _STAGE, last)
        prefetch(name, directory[targets[ahead], HOME] * len(directory) + sources[ahead])
        ahead = min(pair + _STAGE, last)
        slot = name[directory[targets[ahead], HOME] * len(directory) + sources[ahead]]
        prefetch(words, word_of(blocks, slot) + directory[targets[ahead], PATTERN_GATE] * ROW_WORDS)
        source, target = int64(sources[pair]), int64(targets[pair])
        found[pair] = _reaches(directory, name, blocks, words, source, target)
