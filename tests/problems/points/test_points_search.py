"""Chosen rows, packed bits, ranges and tabu search, against enumeration and SciPy."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import manyways as mw
from manyways.problems.points import metrics
from manyways.problems.points.bits import BIT_METRICS, BitDistances, _Picker
from tests.problems.points.cases import OBJECTIVES, check_points
from tests.support.switches.problems import as_many_points, with_one_start, with_tabu_search


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("chosen", [[3], [0, 7]])
def test_chosen_among_more_points(objective, chosen):
    for seed in range(4):
        points = np.random.default_rng(seed).random((18, 3))
        result = mw.disperse(points, 5, objective=objective, chosen=chosen)
        check_points(result, squareform(pdist(points)), 5, objective, chosen)
        assert result.optimal


@pytest.mark.parametrize("chosen", [[], [2, 5]])
def test_tabu_search_finds_the_optimum_and_repeats(chosen):
    for seed in range(4):
        matrix = squareform(np.random.default_rng(seed).random(math.comb(26, 2)))
        keywords = {"metric": "precomputed", "chosen": chosen}
        with as_many_points(), with_one_start():
            first, again = (mw.disperse(matrix, 11, **keywords) for _ in range(2))
        assert "tabu search" in first.method
        assert [point.index for point in first] == [point.index for point in again]
        with with_tabu_search(False):
            assert first.value == pytest.approx(
                mw.disperse(matrix, 11, exact=True, **keywords).value
            )


@pytest.mark.parametrize("chosen", [[], [2, 2]])
def test_tabu_search_with_more_repeats_than_points(chosen):
    matrix = squareform(np.random.default_rng(0).random(math.comb(5, 2)))
    with as_many_points(), with_tabu_search(True):
        result = mw.disperse(matrix, 14, metric="precomputed", distinct=False, chosen=chosen)
    assert "tabu search" in result.method
    assert result.value == pytest.approx(
        check_points(result, matrix, 14, "sum", chosen, distinct=False)
    )


@pytest.mark.parametrize("name", BIT_METRICS)
@pytest.mark.parametrize("width", [1, 7, 64, 65, 700])
def test_packed_distances_are_scipys(name, width):
    bits = np.random.default_rng(width).random((12, width)) < 0.4
    bits[1:, 0], bits[0], bits[1], bits[2] = True, False, True, bits[3]
    bits[2, 0], rows = True, np.arange(12)
    for form in (bits, np.asfortranarray(bits), bits.astype(np.int8), bits.astype(float)):
        distances = metrics.distances_of(form, name, 2)
        assert isinstance(distances, BitDistances)
        assert distances.between(rows, rows) == pytest.approx(squareform(pdist(bits, name)))


def test_other_numbers_are_not_packed():
    assert mw.disperse([[1, 2], [1, 3]], 2, metric="hamming").value == 0.5
    assert mw.disperse([[1, -1], [1, 1]], 2, metric="hamming").value == 0.5


def test_two_empty_rows_have_no_dice_distance():
    with pytest.raises(mw.InputError, match=r"row 0 to row 2 .* not defined"):
        mw.disperse([[0, 0], [1, 0], [0, 0]], 2, metric="dice")


def test_rdkit_vectors_are_read():
    vector = pytest.importorskip("rdkit.DataStructs").CreateFromBitString
    result = mw.disperse([*map(vector, ["1100", "1110", "0011"])], 2, metric="jaccard")
    assert ([point.index for point in result], result.value) == ([0, 2], 1)


def test_the_lazy_pick_is_the_farthest():
    random = np.random.default_rng(0)
    bits = random.random((300, 90)) < 0.3
    picker = _Picker(metrics.distances_of(bits, "jaccard", 2), 50)
    picker.add(0)
    for turn in range(40):
        if turn >= 20:
            picker.remove(turn - 20)
        room = cdist(bits[picker.rows()], bits, "jaccard").min(axis=0)
        row, distance = picker.farthest()
        assert (distance, room[row]) == pytest.approx((room.max(), room.max()))
        picker.add(row)


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("name", "lowest", "greatest"),
    [
        *((name, None, 2 if name == "yule" else 1) for name in BIT_METRICS),
        ("cosine", 0, 1), ("cosine", -1, 2), ("correlation", 0, 2), ("braycurtis", 0, 1),
        ("canberra", -1, 30), ("jensenshannon", 0, math.sqrt(math.log(2))), ("hamming", 0, 1),
        ("braycurtis", -1, math.inf),
    ],
)  # fmt: skip
def test_no_bound_is_above_the_range(name, lowest, greatest, objective, quick):
    points = np.random.default_rng(0).uniform(lowest or 0, 1, (11, 30))
    points = points < 0.3 if lowest is None else points**5
    with as_many_points():
        result = mw.disperse(points, 4, metric=name, objective=objective, quick=quick)
    check_points(result, squareform(pdist(points, name)), 4, objective, [])
    assert result.bound <= greatest * (6 if objective == "sum" else 1)


def test_labels_name_chosen_rows():
    result = mw.disperse(pd.Series([0, 1, 5, 9], list("abcd")), 2, chosen=["b"])
    assert [point.index for point in result] == [1, 3]
    with pytest.warns(UserWarning, match="for the point labelled 1, give 2"):
        result = mw.disperse(pd.Series([0, 1, 5, 9], [3, 2, 1, 0]), 2, chosen=np.array([1]))
    assert [point.index for point in result] == [1, 3]


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        (1, "list of rows"), ("a", "list of rows"), ([4], "from 0 to 3"), ([-1], "from 0 to 3"),
        ([0.5], "whole number"), ([True], "mask"), ([1, 1], "more than once"),
        ([0, 1, 2], "k counts"), (["z"], "no row"), (["a"], "both row 0 and row 3"),
    ],
)  # fmt: skip
def test_bad_chosen(chosen, message):
    with pytest.raises(mw.InputError, match=message):
        mw.disperse(pd.Series([0, 1, 5, 9], list("abca")), 2, chosen=chosen)
