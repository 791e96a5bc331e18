"""Tiny calls of `mw.disperse`, checked against all sets of rows."""

from collections import Counter
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import manyways as mw
from manyways.problems.points import metrics
from manyways.problems.points.bits import BIT_METRICS

OBJECTIVES = ("sum", "min")


@st.composite
def instances(draw):
    """Points, their metric, their matrix, and whether the factor 2 is due."""
    size = draw(st.integers(1, 7))
    number = draw(st.sampled_from([st.integers(0, 3), st.integers(0, 99).map(lambda i: i / 10)]))
    name = draw(st.sampled_from(["euclidean", "chebyshev", "cityblock", "sqeuclidean", None]))
    width = 2 if name else size
    points = np.array([[draw(number) for _ in range(width)] for _ in range(size)])
    if name:
        return points, name, squareform(pdist(points, name)), name != "sqeuclidean"
    matrix = np.triu(points**3, 1) + np.triu(points**3, 1).T
    return matrix, "precomputed", matrix, False


@st.composite
def bit_instances(draw):
    name = draw(st.sampled_from(BIT_METRICS))
    codes = draw(st.lists(st.integers(1, 63), min_size=1, max_size=8))
    bits = (np.array(codes)[:, None] >> np.arange(6) & 1).astype(bool)
    return bits, name, squareform(pdist(bits, name)), name in metrics._METRICS


def optimum(matrix, size, objective, chosen, distinct):
    """The best value of so many rows, the chosen ones among them."""
    others = [row for row in range(len(matrix)) if not (distinct and row in chosen)]
    choose = combinations if distinct else combinations_with_replacement
    sets = np.array([(*chosen, *rest) for rest in choose(others, size - len(chosen))])
    pairs = [matrix[sets[:, i], sets[:, j]] for i, j in combinations(range(size), 2)] or [[0]]
    return getattr(np, objective)(pairs, axis=0).max()


def check_points(result, matrix, k, objective, chosen=(), distinct=True):
    """Assert all that the result says, and return the optimum."""
    rows = [point.index for point in result]
    size = min(k, len(matrix)) if distinct else k
    assert len(rows) == size
    assert not Counter(chosen) - Counter(rows)
    assert not distinct or len(set(rows)) == size
    assert [point.edge_ids.tolist() for point in result] == [[row] for row in rows]
    within = matrix[np.ix_(rows, rows)]
    pairs = within[np.triu_indices(size, 1)] if size > 1 else np.zeros(1)
    assert result.distances == pytest.approx(within)
    assert (result.diversity, result.min_distance) == pytest.approx((pairs.sum(), pairs.min()))
    assert result.value == (result.diversity if objective == "sum" else result.min_distance)
    best = optimum(matrix, size, objective, chosen, distinct)
    assert result.bound >= best * (1 - 1e-9)
    assert not result.optimal or result.value == pytest.approx(best, rel=1e-9)
    assert result.exhausted == (distinct and k >= len(matrix))
    return best


class PointsCase(NamedTuple):
    points: np.ndarray
    matrix: np.ndarray
    is_metric: bool  # whether the factor 2 is due
    k: int
    keywords: dict

    def solve_and_check(self, promise_optimal=True, promise_half=True):
        points, matrix, is_metric, k, keywords = self
        result = mw.disperse(points, k, **keywords)
        objective, chosen = keywords["objective"], keywords.get("chosen", ())
        check_points(result, matrix, k, objective, chosen, keywords["distinct"])
        if keywords.get("quick"):
            assert "swaps" not in result.method
        else:
            assert result.optimal or not promise_optimal
        if promise_half and is_metric and (objective == "min" or not chosen):
            assert result.bound <= 2 * result.value * (1 + 1e-9)


@st.composite
def point_cases(draw, with_chosen=False):
    """The strategy of cases. Those with chosen rows also have the metrics on bits."""
    points, metric, matrix, is_metric = draw(
        instances() | bit_instances() if with_chosen else instances()
    )
    k, distinct = draw(st.integers(1, 5 if with_chosen else 6)), draw(st.booleans())
    objective = draw(st.sampled_from(OBJECTIVES))
    keywords = {"metric": metric, "objective": objective, "distinct": distinct}
    if with_chosen:
        rows = st.integers(0, len(matrix) - 1)
        keywords["chosen"] = draw(st.lists(rows, max_size=k, unique=distinct))
    return PointsCase(points, matrix, is_metric, k, keywords)
