import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.patterns.balls import name_balls
from nx_minorfree.patterns.distinct import distinct_rows
from nx_minorfree.patterns.pivots import find_pivots
from nx_minorfree.patterns.strings import (
    DynamicStrings,
    insert_string,
    insertion_nodes,
    replace_letter,
    replacement_nodes,
)
from nx_minorfree.runtime.arrays import infinity

seeds = st.integers(0, 10**6)


def assert_one_to_one(names, things):
    assert len(set(zip(names, things, strict=True))) == len(set(names)) == len(set(things))


def insert(strings, text):
    return insert_string(strings.reserve(insertion_nodes(len(text))), np.array(text, np.int32))


def edit_at_random(seed, expected_nodes):
    rng, strings = random.Random(seed), DynamicStrings(expected_nodes)
    alphabet = rng.sample([0, 1, 2, -1, 2**31 - 1, -(2**31)], 2)
    texts = [tuple(rng.choices(alphabet, k=rng.randrange(14))) for _ in range(8)]
    names = [insert(strings, text) for text in texts]
    for _ in range(200):
        old = rng.randrange(len(texts))
        if text := list(texts[old]):
            position, letter = rng.randrange(len(text)), rng.choice(alphabet)
            text[position] = letter
            pool = strings.reserve(replacement_nodes(len(text)))
            names += [replace_letter(pool, names[old], position, letter), insert(strings, text)]
            texts += [tuple(text)] * 2
    return names, texts


@given(seeds)
def test_ids_are_equal_exactly_for_equal_strings_however_crowded_the_dictionary(seed):
    names, texts = edit_at_random(seed, 4096)
    assert_one_to_one(names, texts)
    assert edit_at_random(seed, 0)[0] == names


def test_a_replacement_adds_one_node_for_each_level():
    strings, length = DynamicStrings(), 5000
    name = insert(strings, range(length))
    assert len(strings) == 2 * length - 1
    for position in range(0, length, 7):
        before = len(strings)
        name = replace_letter(strings.reserve(14), name, position, -1 - position)
        assert 0 < len(strings) - before <= replacement_nodes(length) == 14


def naive_pivots(row, clamp, far):
    pivots = []
    for distance in sorted(distance for distance in row if distance < far):
        if not pivots or distance - pivots[-1] >= clamp:
            pivots.append(distance)
    return [
        (pivot, [clamp if d == far else max(-clamp, min(clamp, d - pivot)) for d in row])
        for pivot in pivots
    ]


@given(seeds, st.integers(1, 6), st.integers(1, 9))
def test_pivots_and_their_clamped_patterns(seed, clamp, size):
    far = infinity(np.int16)
    rows = np.random.default_rng(seed).choice([*range(20), far, far], (50, size)).astype(np.int16)
    pivots = find_pivots(rows, clamp)
    found = list(
        zip(pivots.distance.tolist(), pivots.letters[pivots.pattern].tolist(), strict=True)
    )
    for source, row in enumerate(rows.tolist()):
        assert found[slice(*pivots.first[source : source + 2])] == naive_pivots(row, clamp, far)
    assert len(np.unique(pivots.letters, axis=0)) == len(pivots.letters)
    assert pivots.replacements <= 3 * rows.size


@given(seeds, st.integers(1, 70))
def test_balls_have_one_name_each(seed, size):
    rng = np.random.default_rng(seed)
    table = (rng.integers(-1, 5, size) + (rng.random((30, size)) < 1 / size)).astype(np.int16)
    names = name_balls(table, np.arange(31) * 3, np.tile([0, 1, 3], 30))
    assert_one_to_one(names.tolist(), [tuple(row <= r) for row in table for r in (0, 1, 3)])


@given(seeds, st.integers(0, 5))
def test_distinct_rows(seed, width):
    rows = np.random.default_rng(seed).choice([0, 1, -(2**63)], (200, width))
    number, first = distinct_rows(rows)
    assert_one_to_one(number.tolist(), list(map(tuple, rows.tolist())))
    assert first.tolist() == np.unique(number, return_index=True)[1].tolist()
