"""The tables of integer nodes, against a dictionary."""

import random

import numpy as np
import pytest

from nx_minorfree.graph.numbering import numbering
from nx_minorfree.runtime.cpython import bulk
from nx_minorfree.runtime.jit.steps import COMPILED_READING

NODES = tuple(random.Random(0).sample(range(2000), 600))
ABSENT = min(set(range(2000)) - set(NODES))


class Unhashable:
    """Only a table can find this."""

    __hash__ = None

    def __index__(self):
        return NODES[7]


@pytest.fixture(params=[0, COMPILED_READING], ids=["plain", "compiled"])
def number(request):
    return numbering(NODES, bulk.bulk_for(request.param))


def test_a_table_finds_every_node(number):
    assert number(list(NODES)).tolist() == list(range(len(NODES)))
    assert number([Unhashable()]).tolist() == [7]
    assert number([]).dtype == np.int32


def test_an_equal_number_of_another_type_is_the_same_node(number):
    assert number([float(NODES[3]), np.int16(NODES[5])]).tolist() == [3, 5]


@pytest.mark.parametrize("stranger", [ABSENT, -1, -2, -600, max(NODES) + 1, 2**40, 2**70, 0.5, "0"])
def test_a_stranger_is_named(number, stranger):
    with pytest.raises(KeyError, match=str(stranger)):
        number([NODES[0], stranger])
