"""Saved graphs: what goes in comes out, and a damaged file is refused."""

import pickle
from dataclasses import replace
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw
from manyways.arrays import objects
from manyways.graph.columns.cells import BadCell
from manyways.graph.graph import network_of
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.results.streets import credit
from tests.support.switches import files

# Written by format version 1 from `sample()`. Never write it again: every release must open it.
FROZEN = Path(__file__).with_name("version1.mwg")

LABELS = st.recursive(
    st.integers() | st.text() | st.floats(allow_nan=False) | st.booleans() | st.binary(),
    lambda inner: st.lists(inner, max_size=3).map(tuple),
    max_leaves=4,
)


def sample():
    labels = Labels(["zone", 2**70, (1, ("é", 2.5)), True], objects(["Depot", None, "B", "B"]))
    columns = {
        "length": np.array([1.5, 2, 2, 0, 9]),
        "lanes": np.array([1, 2, 3, 4, 5]),
        "osmid": objects([[1, 2], None, "x", float("nan"), BadCell("n/a", 4)]),
        "other": objects([date(2020, 2, 29), np.float32(0.1), {"a": (1,)}, b"\0", -np.inf]),
    }
    network = Network(
        labels, np.array([0, 1, 1, 2, 3]), np.array([1, 2, 2, 3, 1]), True, columns,
        keys=objects([0, "a", "b", 0, 0]), input_ids=np.array([0, 2, 3, 4, 7]), zones=1,
        coordinates=np.array([[7, 46], [7.1, 46], [np.nan, np.nan], [7.2, 46.1]]), geographic=True,
    )  # fmt: skip
    return mw.Graph(network)


def content(graph):
    network = network_of(graph)
    arrays = [
        network.tails,
        network.heads,
        network.keys,
        network.input_ids,
        network.coordinates,
        network.labels.names,
    ]
    arrays += network.columns.values()
    facts = network.directed, network.zones, network.geographic, graph.columns
    labels = network.labels.at(np.arange(network.num_nodes))
    return repr([facts, labels, [a if a is None else (a.dtype, a.tolist()) for a in arrays]])


def reopened(graph, path):
    graph.save(path)
    return mw.read_graph(path)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "graph.mwg"


def test_version_1_opens_and_answers():
    graph = mw.read_graph(FROZEN)
    assert content(graph) == content(sample())
    assert network_of(graph).index is not None
    assert mw.paths(graph, "Depot", True, 2).best_weight == 3.5


@given(st.lists(st.tuples(LABELS, LABELS, LABELS | st.none() | st.lists(LABELS)), max_size=5))
def test_labels_and_cells_keep_their_types(file, edges):
    tails, heads, cells = ([edge[place] for edge in edges] for place in range(3))
    graph = mw.Graph.from_edges(tails, heads, cell=cells)
    assert content(reopened(graph, file)) == content(graph)


@pytest.mark.parametrize("directed", [False, True])
def test_index_comes_back_as_kernels_need_it(tmp_path, directed):
    tails, heads, lengths = np.random.default_rng(0).integers(40, size=(3, 150))
    graph = mw.Graph.from_edges(tails, heads, length=lengths, directed=directed).prepared()
    path = tmp_path / "any name.csv"
    opened = reopened(graph, path)
    again = reopened(opened, path)  # over the file that it is mapped from
    for copy in (opened, again, mw.Graph(opened), pickle.loads(pickle.dumps(opened))):
        assert content(copy) == content(graph)
        for found, fresh in zip(network_of(copy).index, network_of(graph).index, strict=True):
            assert found.dtype == fresh.dtype
            assert found.flags.carray
            assert np.array_equal(found, fresh)
        assert mw.paths(copy, 0, 9, 3).best_weight == mw.paths(graph, 0, 9, 3).best_weight


def test_shapes_become_text_and_the_credit_stays(file):
    line = SimpleNamespace(wkt="LINESTRING (0 0, 1 1)")
    network = network_of(mw.Graph.from_edges("a", "b", geometry=[line]))
    opened = network_of(reopened(mw.Graph(replace(network, name="bern.osm.csv")), file))
    assert opened.columns["geometry"].tolist() == [line.wkt]
    assert "OpenStreetMap" in credit(opened)


def test_times_of_pandas_stay_equal(file):
    cells = [pd.Timestamp(1), pd.Timestamp("2020-05-01", tz="+02:00"), pd.Timedelta(5), pd.NaT]
    opened = reopened(mw.Graph.from_edges("abcd", "bcda", when=cells), file)
    assert network_of(opened).columns["when"].tolist() == [*cells[:3], None]


def test_other_types_are_refused_before_writing(tmp_path):
    with pytest.raises(mw.InputError, match=r"Cannot save labels: .* is a range"):
        mw.Graph(nx.Graph([(range(2), 1)])).save(tmp_path / "graph.mwg")
    assert not list(tmp_path.iterdir())


@given(st.data())
def test_any_flipped_byte_or_cut_is_refused(file, data):
    saved = bytearray(FROZEN.read_bytes())
    place = data.draw(st.integers(0, 40) | st.integers(0, len(saved) - 1))
    if data.draw(st.booleans()):
        del saved[place:]
    else:
        saved[place] ^= data.draw(st.integers(1, 255))
    file.unlink(missing_ok=True)
    file.write_bytes(saved)
    with pytest.raises(mw.InputError, match=r"graph.mwg (is damaged|has format version)"):
        mw.read_graph(file)


@pytest.mark.parametrize("field", ["place", "above", "first", "up", "lengths", "heads", "cycle"])
def test_wrong_arrays_under_a_right_checksum_are_refused(file, switch, field):
    network = network_of(mw.read_graph(FROZEN))
    index = network.index
    switch(files.saving_the_levels_of(index))
    if field == "cycle":
        index.above[0] = np.flatnonzero(np.diff(index.first))[0]
    else:
        getattr(network if field == "heads" else index, field)[-1] = -1
    with pytest.raises(mw.InputError, match=r"inconsistent|ends at no node"):
        reopened(mw.Graph(network), file)


def test_another_direction_says_that_the_index_goes():
    with pytest.warns(UserWarning, match="index is not used"):
        assert network_of(mw.read_graph(FROZEN, directed=False)).index is None
