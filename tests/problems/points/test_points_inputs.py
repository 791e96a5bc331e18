"""Points as people give them: rounded matrices, any objects, and columns that are no place."""

import json
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist, squareform
from typer.testing import CliRunner

import manyways as mw
from manyways.cli.app import app
from tests.support.switches.problems import as_many_points


def best(distance, size, k, combine=sum):
    sets = combinations(range(size), k)
    return max(combine(distance(*pair) for pair in combinations(rows, 2)) for rows in sets)


def units(seed, noise=1.0):
    chance = np.random.default_rng(seed)
    vectors = (chance.normal(size=200) + noise * chance.normal(size=(9, 200))).astype(np.float32)
    vectors[8] = vectors[0]
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def squares(vectors):
    norms = (vectors * vectors).sum(axis=1)
    return norms[:, None] - 2 * vectors @ vectors.T + norms


ROUNDED = {
    "cosine": lambda seed: 1 - units(seed) @ units(seed).T,
    "close": lambda seed: 1 - units(seed, 0.003) @ units(seed, 0.003).T,
    "list": lambda seed: (1 - units(seed) @ units(seed).T).tolist(),
    "root": lambda seed: np.sqrt(np.abs(2 - 2 * units(seed) @ units(seed).T)),
    "squares": lambda seed: squares(300 * units(seed, 3)),
}


@pytest.mark.parametrize("form", ROUNDED)
@pytest.mark.parametrize(("objective", "combine"), [("sum", sum), ("min", min)])
def test_a_rounded_matrix_keeps_its_bound_true(form, objective, combine):
    for seed in range(5):
        given = ROUNDED[form](seed)
        matrix = np.array(given, dtype=np.float64)
        optimum = best(np.maximum((matrix + matrix.T) / 2, 0).item, 9, 4, combine)
        result = mw.disperse(given, 4, metric="precomputed", objective=objective)
        assert result.optimal
        assert result.value == pytest.approx(optimum, rel=1e-9)
        with as_many_points():
            rough = mw.disperse(given, 4, metric="precomputed", objective=objective)
        assert rough.bound >= optimum * (1 - 1e-9)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.2], [0.2, 1]], "itself"),
        ([[0.01, 1], [1, 0]], "itself"),
        ([[0, 1], [1.001, 0]], "symmetric"),
        ([[0, 1e-9], [2e-9, 0]], "symmetric"),
        ([[0, 1, 1e9], [2, 0, 1e9], [1e9, 1e9, 0]], "symmetric"),
        ([[0, -0.001, 1], [-0.001, 0, 1], [1, 1, 0]], "negative"),
    ],
)
def test_more_than_rounding_is_refused(matrix, message, kind):
    with pytest.raises(mw.InputError, match=message):
        mw.disperse(np.array(matrix, kind), 2, metric="precomputed")


def test_a_condensed_matrix_is_in_the_order_of_scipy():
    condensed = pdist(np.random.default_rng(1).random((7, 2)))
    result = mw.disperse(condensed, 3, metric="precomputed")
    assert result.value == pytest.approx(best(squareform(condensed).item, 7, 3))


def test_a_function_may_round_too():
    vectors = units(0)
    result = mw.disperse(vectors, 3, metric=lambda u, v: 1 - u @ v)
    assert result.value == pytest.approx(best((1 - vectors @ vectors.T).item, 9, 3), rel=1e-5)


def unshared(one, other):
    return len(set(one) ^ set(other))


@pytest.mark.parametrize(
    ("points", "function"),
    [
        ([{1, 2}, {7}, {1, 2, 3}, set()], unshared),
        (["pear", "plum", "fig", "peach"], unshared),
        ([[1, 2], [7], [1, 2, 3], []], unshared),
        (({"at": 1}, {"at": 9}, {"at": 4}, {"at": 5}), lambda u, v: abs(u["at"] - v["at"])),
        ([5, 2**60, 2**60 + 1, 6], lambda u, v: (u ^ v).bit_count()),
        (range(4), lambda u, v: abs([3, 50, 7, 9][u] - [3, 50, 7, 9][v])),
        ([(1, 2), (1, 3), (1, 2), (4, 4)], lambda u, v: u != v),
        ([1j, 3, 2 + 2j, 0], lambda u, v: abs(u - v)),
        (np.arange(16).reshape(4, 2, 2) ** 2, lambda u, v: np.abs(u - v).trace()),
    ],
)
def test_a_function_takes_any_objects(points, function, tmp_path):
    result = mw.disperse(points, 3, metric=function)
    assert result.value == pytest.approx(best(lambda i, j: function(points[i], points[j]), 4, 3))
    result.save(tmp_path / "chosen.json")
    assert len(json.loads((tmp_path / "chosen.json").read_text())["solutions"]) == 3


def test_objects_keep_their_labels_and_are_drawn(tmp_path):
    result = mw.disperse(pd.Series([{1}, {1, 2}, {3, 4}], list("abc")), 2, metric=unshared)
    assert [point.nodes for point in result] == [["b"], ["c"]]
    result.save(tmp_path / "chosen.svg")
    assert "<svg" in (tmp_path / "chosen.svg").read_text()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_function_takes_the_rows_of_a_mixed_frame(frame):
    def distance(u, v):
        return abs(u["size"] - v["size"]) + 10 * (u["kind"] != v["kind"])

    assert (
        mw.disperse(frame({"size": [1, 3, 9], "kind": list("aba")}), 2, metric=distance).value == 16
    )


def test_a_fault_of_the_function_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        mw.disperse([1, 2], 2, metric=lambda u, v: 1 // 0)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("names", "warned"),
    [
        ("x y pupils", True),
        ("Latitude Longitude elevation", True),
        ("X_coord Y_coord demand", True),
        ("easting northing rent", True),
        ("x y z", False),
        ("sweet sour salty", False),
    ],
)
def test_a_column_extra_columns_warning_gets_a_warning(frame, names, warned, tmp_path):
    names = names.split()
    columns = {
        "town": list("abc"),
        **dict(zip(names, [[0, 1, 4], [0, 0, 3], [9, 700, 9]], strict=True)),
    }
    with warnings.catch_warnings(record=True, action="always") as met:
        result = mw.disperse(frame(columns), 2)
    assert [str(warning.message) for warning in met] == list(result.notes)
    assert [f'count "{names[2]}"' in note for note in result.notes] == [True] * warned
    pl.DataFrame(columns).write_csv(tmp_path / "p.csv")
    command, remedy = ["disperse", str(tmp_path / "p.csv"), "-k", "2"], ",".join(names[:2])
    assert (f"--columns {remedy}" in CliRunner().invoke(app, command).stderr) == warned
    assert "differ by 5," in CliRunner().invoke(app, [*command, "--columns", remedy]).stdout
    assert "beside" not in CliRunner().invoke(app, [*command, "--columns", ",".join(names)]).stderr


def test_a_frame_of_distances_as_coordinates_gets_a_warning():
    with pytest.warns(UserWarning, match='metric="precomputed"'):
        mw.disperse(pd.DataFrame([[0, 3], [3, 0]], ["a", "b"], ["a", "b"]), 2)
