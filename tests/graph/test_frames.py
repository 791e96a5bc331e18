"""Edge tables of pandas and Polars as graphs."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import manyways as mw
from manyways.graph.graph import network_of

ROWS = {"From": ["007", "NA", "007"], "To": ["NA", "7", "7"], "Length": [0.1, 0.2, 0.3]}
BOTH_WAYS = {(("007", "NA"), ("NA", "7")), (("007", "7"),)}


def edges(graph):
    network = network_of(graph)
    return network.named_edges(np.arange(network.num_edges))


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS, index=[9, 9, 4])[["Length", "To", "From"]],
        pd.DataFrame(ROWS).astype("category"),
        pd.DataFrame(ROWS).astype({"Length": "Float32"}),
        pd.DataFrame(ROWS).convert_dtypes(),
        pd.DataFrame(ROWS).convert_dtypes(dtype_backend="pyarrow"),
        pd.DataFrame(ROWS).set_index(["From", "To"]),
        pd.DataFrame(ROWS).set_index("From"),
        pd.DataFrame(ROWS).set_axis([0, 1, 2], axis=1).set_axis([5, 6, 7]),
        pl.DataFrame(ROWS),
        pl.LazyFrame(ROWS),
        pl.DataFrame(ROWS).cast({"From": pl.Categorical, "Length": pl.Float32}),
        pl.DataFrame(ROWS).cast({"Length": pl.Decimal(5, 1)}),
        pl.DataFrame(list(ROWS.values())),
    ],
)
def test_every_kind_of_table_gives_the_same_paths(table):
    result = mw.paths(table, "007", "7", 3)
    assert {tuple(solution.edges) for solution in result} == BOTH_WAYS
    assert result.best_weight == pytest.approx(0.3)
    assert not mw.Graph(table).directed


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_keywords_name_the_ends_and_the_direction(make):
    table = make({"cost": [4, 5], "x": [1, 2], "y": [2, 3]})
    graph = mw.Graph(table, directed=True, source_column="Y", target_column="x")
    assert (edges(graph), graph.directed, graph.columns) == ([(2, 1), (3, 2)], True, ("cost",))
    with pytest.raises(mw.InputError, match="source_column"):
        mw.Graph(table)
    with pytest.raises(mw.InputError, match="for a pandas or Polars table"):
        mw.Graph(graph, directed=True)


def test_an_index_as_osmnx_writes_it_gives_ends_and_keys():
    index = pd.MultiIndex.from_tuples([(1, 2, 0), (1, 2, 5), (2, 1, 0)], names=["u", "v", "key"])
    table = pd.DataFrame({"osmid": [[1, 2], 3, 4], "length": [9.5, 2.0, 1.0]}, index=index)
    graph = mw.Graph(table, directed=True)
    assert graph.columns == ("osmid", "length")
    assert list(mw.paths(graph, 1, 2, 1)[0].edges) == [(1, 2, 5)]


def test_large_ids_stay_exact_and_floats_meet_integers():
    large = 2**60 + 1
    table = pd.DataFrame({"u": pd.array([large, 2], dtype="Int64"), "v": [2.0, 3.0]})
    assert repr(edges(table)) == repr([(large, 2), (2, 3)])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"u": pd.array([1, None], dtype="Int64"), "v": [2, 3]}), '"u" in row 1'),
        (pl.DataFrame({"u": [1.0, 2.0], "v": [2.0, float("nan")]}), '"v" in row 1'),
        (pd.DataFrame({"u": [1, 2], "v": ["2", "x"]}), "as a number in one column"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": pd.array([None], dtype="Int8")}), "no value"),
        (pl.DataFrame({"u": [1, 1], "v": [2, 2], "cost": [1, None]}), "no value"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": pd.to_timedelta([5])}), "fill in a number"),
        (pd.DataFrame([[1, 2, 3]], columns=["u", "v", "v"]), "Two columns"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), "as in a matrix"),
        (pl.DataFrame(), "two columns"),
    ],
)
def test_a_doubtful_table_is_refused(table, message):
    with pytest.raises(mw.InputError, match=message):
        mw.paths(table, 1, 2, 1)


def test_a_graph_does_not_follow_later_changes_to_its_table():
    table = pd.DataFrame({"u": [1], "v": [2], "weight": [3.5]})
    graph = mw.Graph(table)
    table.loc[0, "weight"] = 9
    assert mw.paths(graph, 1, 2, 1).best_weight == 3.5
