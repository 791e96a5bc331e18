"""`mw.assignments` against SciPy, in every form that a matrix may take."""

import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array

import manyways as mw

INF = math.inf


@pytest.mark.parametrize("shape", [(60, 60), (30, 80), (80, 30)])
@pytest.mark.parametrize("maximize", [False, True])
def test_the_best_weight_is_that_of_scipy(shape, maximize):
    costs = np.random.default_rng(1).normal(size=shape)
    rows, columns = linear_sum_assignment(costs, maximize)
    result = mw.assignments(costs, 3, maximize)
    assert [one.edges for one in result] == [list(zip(rows, columns, strict=True))]
    assert result.exhausted


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([[1, 1, 5], [1, 1, 5]], index=["1", "2"], columns=["2", "1", "3"]),
        pl.DataFrame({"who": ["1", "2"], "2": [1, 1], "1": [1, 1], "3": [5, 5]}),
    ],
)
def test_a_data_frame_keeps_its_labels(frame):
    plans = sorted(one.edges for one in mw.assignments(frame, 5, diversity_weight=frame))
    assert plans == [[("1", "1"), ("2", "2")], [("1", "2"), ("2", "1")]]


def test_a_sparse_array_allows_only_its_stored_entries():
    costs = coo_array(([0, 7, 3], ([1, 0, 0], [0, 1, 0])), (2, 3))
    result = mw.assignments(costs, 3, stretch=INF, diversity_weight=costs)
    assert [(one.edge_ids.tolist(), one.weight) for one in result] == [([0, 1], 7)]


@pytest.mark.parametrize("costs", [[], np.zeros((0, 3)), np.zeros((3, 0))])
def test_an_empty_matrix_has_the_empty_assignment(costs):
    assert [one.edges for one in mw.assignments(costs, 2)] == [[]]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([[1, INF, INF], [1, 2, 3], [4, INF, INF]], "the 2 rows 0, 2 can take only the column 0"),
        ([[1, 1], [INF, INF]], "the row 1 can take no column"),
        ([[1, 1], [INF, INF], [INF, INF]], "the 2 columns 0, 1 can take only the row 0"),
    ],
)
def test_an_incomplete_assignment_names_the_crowded_rows(costs, message):
    with pytest.raises(mw.NoSolutionError, match=message):
        mw.assignments(costs, 2)


@pytest.mark.parametrize(
    ("costs", "keywords", "message"),
    [
        ([[1, 2], [3, math.nan]], {}, "row 1, column 1"),
        (pd.DataFrame({"x": [1, None]}, ["a", "b"]), {}, 'row "b", column "x"'),
        (np.ma.masked_equal([[1, 2]], 2), {}, "row 0, column 1"),
        ([[1, "two"]], {}, '"two" for row 0, column 1'),
        ([[1, 2], [3]], {}, "row 1 has 1 entry"),
        ([1, 2], {}, "must be a matrix"),
        (np.ones((2, 2, 2)), {}, "must be a matrix"),
        ("costs.csv", {}, "must be a matrix"),
        ([[1, -INF]], {}, "row 0, column 1"),
        ([[1, INF]], {"maximize": True}, "minus infinity"),
        ([[1, 2]], {"maximize": "no"}, "True or False"),
        ([[1, 2]], {"diversity_weight": [[1], [2]]}, "shape"),
        (pd.DataFrame([[1], [2]], ["a", "a"]), {}, 'the row "a" 2 times'),
    ],
)
def test_bad_input_is_refused(costs, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.assignments(costs, 2, **keywords)
