"""`mw.disperse`: every metric against SciPy, the forms of its input, and what it refuses."""

import math
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist, squareform

import manyways as mw
from manyways.engine.core.clock import Clock
from manyways.problems.points import metrics
from manyways.problems.points.space import RunningDistances
from manyways.results.outcome import metadata_of
from tests.problems.points.cases import OBJECTIVES, check_points
from tests.support.switches.problems import as_many_points, with_brief_swaps


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", sorted(set(metrics._NAMES.values())))
def test_every_metric_agrees_with_scipy(name, objective):
    points = np.random.default_rng(1).random((12, 9))
    if name in {*metrics._BOOLEAN, "jaccard", "hamming"}:
        points = points < 0.5
    matrix = squareform(pdist(points, name))
    with as_many_points():
        result = mw.disperse(points, 4, metric=name, objective=objective)
    check_points(result, matrix, 4, objective)
    if objective == "min":
        assert math.isinf(result.bound) == (name == "sqeuclidean")
    result = mw.disperse(points, 4, metric=name, objective=objective)
    check_points(result, matrix, 4, objective)
    assert result.optimal


def test_aliases_mean_what_scipy_means():
    points = np.random.default_rng(1).random((12, 9)) < 0.5
    for alias, name in metrics._NAMES.items():
        assert pdist(points, alias) == pytest.approx(pdist(points, name))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_small_random_sets_are_solved(objective):
    for seed in range(8):
        points = np.random.default_rng(seed).random((22, 2 + seed % 3))
        result = mw.disperse(points, 5, objective=objective)
        check_points(result, squareform(pdist(points)), 5, objective)
        assert result.optimal


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_goes_past_the_pool(objective):
    points = np.random.default_rng(0).random((1200, 3))
    result = mw.disperse(points, 2, objective=objective, exact=True)
    assert result.optimal
    assert result.value == pytest.approx(pdist(points).max())


@pytest.mark.parametrize("closest", [False, True])
def test_running_gains_equal_fresh_ones(closest):
    random = np.random.default_rng(0)
    points = random.integers(5, size=(30, 2))
    gains = RunningDistances(metrics.distances_of(points, "euclidean", 6), closest, Clock())
    rows = random.integers(30, size=6)
    for _ in range(100):
        rows[random.integers(6, size=2)] = random.integers(30, size=2)
        gains.move_to(rows.tolist())
        block = squareform(pdist(points))[rows]
        assert gains.values == pytest.approx(block.min(0) if closest else block.sum(0), abs=1e-9)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_many_points_need_no_matrix(objective):
    points = np.random.default_rng(0).random((20_000, 2))
    tracemalloc.start()
    with with_brief_swaps():
        result = mw.disperse(points, 250, metric="chebyshev", objective=objective)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    assert len({point.index for point in result}) == 250
    assert result.value <= result.bound <= 2.000001 * result.value


def test_forms_of_input():
    line, names = [0, 1, 5, 6, 10], ["a", "b", "007", "d", "e"]
    matrix = np.abs(np.subtract.outer(line, line))
    numbers, labels = [0, 2, 4], ["a", "007", "e"]
    for points, metric, expected in [
        (line, "euclidean", numbers),
        (np.array(line, np.float32)[:, None], "EU", numbers),
        (line, lambda u, v: abs(u - v), numbers),
        (pd.Series(line, names), "euclidean", labels),
        (pd.DataFrame({"x": line}, names), "euclidean", labels),
        (pd.DataFrame({"Unnamed: 0": [9, 99, 0, 7, 8], "x": line}), "euclidean", [9, 0, 8]),
        (pd.DataFrame({"town": names, "x": line}), "euclidean", labels),
        (pl.DataFrame({"town": names, "id": [9, 99, 0, 7, 8], "x": line}), "euclidean", labels),
        (matrix.tolist(), "precomputed", numbers),
        (squareform(matrix), "precomputed", numbers),
        (pd.DataFrame(matrix, names, names), "precomputed", labels),
    ]:
        result = mw.disperse(points, 3, metric=metric, objective="min")
        assert [point.nodes + point.edges for point in result] == [[e, e] for e in expected]
        assert (result.value, result.best_weight, result.optimal) == (5, 0, True)


def test_quick_and_exact_exclude_each_other():
    with pytest.raises(mw.InputError, match="not both"):
        mw.disperse([0, 1, 2], 2, quick=True, exact=True)


def test_too_few_points_and_equal_ones():
    result = pickle.loads(pickle.dumps(mw.disperse([[1, 1], [1, 1], [4, 5]], 5)))
    assert (len(result), result.value, result.exhausted) == (3, 10, True)
    assert "Only 3 of the 5 points" in result.notes[0]
    assert metadata_of(result).points.values.tolist() == [[1, 1], [1, 1], [4, 5]]


def test_only_a_checked_matrix_gets_the_factor():
    points = np.random.default_rng(0).random((30, 1))
    with as_many_points():
        line, squared, called = (
            mw.disperse(given, 6, metric=metric, objective="min")
            for given, metric in [
                (pdist(points), "precomputed"),
                (pdist(points) ** 2, "precomputed"),
                (points, math.dist),
            ]
        )
    assert line.gap <= 0.5 + 1e-9 < squared.gap < 1
    assert called.bound == math.inf


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        ([], "euclidean", "no points"),
        ("a.csv", "euclidean", "not str"),
        (np.zeros((2, 2, 2)), "euclidean", "shape"),
        ([[1, 2], [3, math.nan]], "euclidean", "nan in row 1, column 1"),
        ([[1, 2], [math.inf, 3]], "euclidean", "inf in row 1, column 0"),
        ([[1, 2], [3, None]], "euclidean", "no value in row 1, column 1"),
        ([[1, 2], [3, "4"]], "euclidean", '"4" in row 1, column 1'),
        ([[1, 2], [3]], "euclidean", "ragged: row 1"),
        ([1, 1e200], "euclidean", "1e\\+200 in row 1"),
        (np.ma.array([1, 2], mask=[0, 1]), "euclidean", "no value in row 1"),
        (pl.DataFrame({"n": ["a", "b"], "x": [1, None]}), "euclidean", '"b"\\), column "x"'),
        (pd.DataFrame({"x": [1, 2], "kind": ["a", "b"]}), "euclidean", 'column "kind"'),
        (pd.DataFrame({"x": pd.array([1, None], "Int64")}), "euclidean", 'row 1, column "x"'),
        ([1, 2], "euclidian", 'no metric "euclidian"'),
        ([[1, 2], [0, 0]], "cosine", "row 1"),
        ([[1, 2], [3, 3]], "correlation", "row 1"),
        ([[0, 0], [0, 0]], "braycurtis", "row . to row . of points is nan"),
        ([[1, 2], [1, 3]], "seuclidean", "column 0 of points does not vary"),
        ([[1, 2], [2, 4], [3, 6]], "mahalanobis", "singular"),
        ([[1, 2], [0, 1]], "dice", "only 0 and 1"),
        ([[0, 1], [2, 0]], "precomputed", "row 0 to row 1 .* symmetric"),
        ([[0, -1], [-1, 0]], "precomputed", "-1 in row 0, column 1"),
        ([[0, 1], [1, 3]], "precomputed", "3 in row 1, column 1"),
        ([[0, 1, 2], [1, 0, 2]], "precomputed", "square"),
        ([1, 2], "precomputed", "condensed"),
        (pd.DataFrame([[0, 1], [1, 0]], ["a", "b"], ["b", "a"]), "precomputed", "orders"),
        ([1, 2], lambda u, v: u[0] - v[0], "row 0 to row 1 .* at least 0"),
        ([1, 2], lambda u, v: max(0, v[0] - u[0]), "symmetric"),
        ([1, 2], np.dot, "similarity"),
    ],
)
def test_bad_input(points, metric, message):
    with pytest.raises(mw.InputError, match=message):
        mw.disperse(points, 2, metric=metric)
