"""The search and the bounds under "min", against enumeration."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw
from benchmarks.closest_cases import FAMILIES, case
from tests.support.switches.engine import unlisted


def test_the_heaviest_element_cannot_part_all_three():
    weights = [10, 100, 10, 1, 1, 1, 10, 1, 1, 1, 10, 10, 1]
    result = mw.bases(mw.Matroid.uniform(13, 6), 3, diversity_weight=weights, objective="min")
    assert (result.value, result.bound, result.optimal) == (57, 57, True)


@pytest.mark.parametrize("family", FAMILIES)
def test_thousands_of_solutions_with_very_unequal_weights(family):
    solve, optimum = case(family, seed=3)
    with unlisted():
        result = solve(objective="min")
    low, high = sorted([result.value, result.bound])
    assert low <= (best := optimum()) <= high
    assert result.value == pytest.approx(best, rel=0.05)


def test_a_quick_listing_proves_the_optimum():
    solve, optimum = case("paths", seed=3)
    result = solve(objective="min")
    assert (result.value, result.optimal) == (optimum(), True)


@given(
    weights=st.lists(st.sampled_from([0, 1, 2, 3, 10, 100]), min_size=4, max_size=5),
    scale=st.sampled_from([1, 3, 0.1]),
    rank=st.integers(1, 3),
    k=st.integers(2, 5),
    distinct=st.booleans(),
)
def test_the_bound_is_true(weights, scale, rank, k, distinct):
    diversity_weight = scale * np.array(weights)
    bases = [*map(set, combinations(range(len(diversity_weight)), rank))]
    apart = [[diversity_weight[list(one ^ other)].sum() for one in bases] for other in bases]
    choose = combinations if distinct else combinations_with_replacement
    k = min(k, len(bases))
    best = max(
        min(apart[one][other] for one, other in combinations(chosen, 2))
        for chosen in choose(range(len(bases)), k)
    )
    matroid = mw.Matroid.uniform(len(diversity_weight), rank)
    with unlisted():
        result = mw.bases(
            matroid, k, diversity_weight=diversity_weight, objective="min", distinct=distinct
        )
    assert result.value - 1e-9 <= best <= result.bound + 1e-9
