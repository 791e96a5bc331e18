"""Routes whose lengths and diversity weights differ by hundreds of orders of magnitude."""

import math

import pytest

import manyways as mw

FORK = mw.Graph.from_edges([0, 1, 1, 1], [1, 3, 3, 3])


@pytest.mark.parametrize(("length", "diversity_weight"), [(1e-200, 1e150), (1e-310, 1.0)])
def test_a_multiplier_that_overflows_loses_no_route(length, diversity_weight):
    assert len(mw.routes(FORK, 0, 3, 3, weight=length, diversity_weight=diversity_weight)) == 3


def test_a_limit_that_overflows_opens_no_closed_edge():
    result = mw.routes(FORK, 0, 3, 3, weight=[4.5, 1.5, 1.5, math.inf], stretch=1e308, quick=True)
    assert [route.weight for route in result] == [6, 6]
