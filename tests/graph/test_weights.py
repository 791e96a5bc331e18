"""From columns, arrays and numbers to weights."""

import math
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from manyways.graph.columns.weights import edge_weights
from manyways.graph.graph import network_of


def weights(spec=None, **columns):
    return edge_weights(network_of(mw.Graph.from_edges("ab", "bc", **columns)), spec)


@pytest.mark.parametrize(
    ("columns", "used", "value"),
    [
        ({"cost": 2, "length": 3, "weight": 4}, "weight", 4),
        ({"cost": 2, "Length": 3}, "Length", 3),
        ({"cost": 2, "toll": 5}, "cost", 2),
        ({"toll": 5}, None, 1),
    ],
)
def test_the_default_column(columns, used, value):
    found = weights(**columns)
    assert (found.column, found.values.tolist()) == (used, [value, value])


@pytest.mark.parametrize(
    ("given", "values", "integral"),
    [
        (["12.5", " 3 "], [12.5, 3], False),
        (["12", 3.0], [12, 3], True),
        ([Decimal("0.1"), Fraction(1, 4)], [0.1, 0.25], False),
        (np.array([0.1, 2], dtype=np.float32), [0.1, 2], False),
        (np.array([1, 2], dtype=np.uint64), [1, 2], True),
        (np.array([True, False]), [1, 0], True),
        ([2**50, math.inf], [2**50, math.inf], True),
        (range(2), [0, 1], True),
        (np.float64(0.5), [0.5, 0.5], False),
    ],
)
def test_numbers_in_every_form(given, values, integral):
    for found in (weights(given), weights(weight=given)):
        assert (found.values.tolist(), found.integral) == (values, integral)


@pytest.mark.parametrize("value", [None, math.nan, "", "fast", "1_0", [1, 2], 1j, 1e200, 10**400])
def test_a_bad_value_names_its_edge(value):
    with pytest.raises(mw.InputError, match=r'"length".* the edge from "b" to "c"'):
        weights(length=[1, value])


def test_a_masked_value_is_missing():
    with pytest.raises(mw.InputError, match="no value"):
        weights(np.ma.array([1, 2], mask=[False, True]))


def test_an_attribute_that_one_edge_lacks_is_no_silent_one():
    network = network_of(nx.Graph([(0, 1, {"weight": 2}), (1, 2, {})]))
    with pytest.raises(mw.InputError, match="no value for the edge from 1 to 2"):
        edge_weights(network, None)


def test_an_unused_column_may_hold_anything():
    assert weights(name=["High St", None], length=[1, 2]).values.tolist() == [1, 2]
