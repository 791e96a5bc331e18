"""`mw.disjoint_paths` against NetworkX, with risk groups, and under the rules of the road."""

import json
import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import manyways as mw
from benchmarks.suites.disjoint import backbone, flow_of_networkx
from manyways.cli.app import app
from tests.problems.paths.corridor.trip_cases import draw_town
from tests.support import draw
from tests.support.optimum import require_small
from tests.support.switches.problems import without_disjoint_program


@pytest.mark.parametrize("name", ["germany50.gml", "cost266.gml"])
@pytest.mark.parametrize(("by", "k", "step"), [("edges", 2, 1), ("nodes", 2, 1), ("nodes", 4, 25)])
def test_all_pairs_agree_with_networkx(shared, name, by, k, step):
    network = backbone(shared / "data" / name)
    pairs = list(combinations(network, 2))[::step]
    rows = mw.batch(network, pairs, k, problem="disjoint", by=by, distinct=False)
    totals = rows.group_by("query", maintain_order=True).agg("value", "weight", "optimal")
    expected = flow_of_networkx(network, pairs, k, by, uses=1 if k == 2 else k)
    assert [(value[0], sum(weights)) for _, value, weights, _ in totals.rows()] == expected
    assert rows["optimal"].all()


@pytest.mark.parametrize("keywords", [{}, {"by": "nodes"}, {"risks": "duct"}, {"stretch": 1.3}])
def test_rows_of_a_batch_equal_single_calls(keywords):
    rng, network = random.Random(1), nx.connected_watts_strogatz_graph(9, 2, 0.3, seed=3)
    network.add_edges_from([(0, 4), (2, 7), (8, 9)])
    for *_, data in network.edges(data=True):
        data.update(weight=rng.random(), duct=rng.choice(["a", "b", "a;c", None, None]))
    pairs = [(0, node) for node in range(10)]
    rows = mw.batch(network, pairs, 3, problem="disjoint", **keywords)
    results = [mw.disjoint_paths(network, *pair, 3, **keywords) for pair in pairs]
    singles = [(path.nodes, one.value, one.optimal) for one in results for path in one]
    assert rows.select("nodes", "value", "optimal").rows() == singles


def bow_tie(**columns):
    """Two ways from s to m, two from m to n, and one on to t."""
    return mw.Graph.from_edges("sasmmbn", "ammnbnt", weight=[1, 1, 3, 1, 1, 1, 1], **columns)


def test_single_points_of_failure_are_named(tmp_path):
    graph = bow_tie(duct=["east", "", "east;west", None, "", "", ""])
    result = mw.disjoint_paths(graph, "s", "t", 2, by="nodes", risks="duct")
    assert (result.value, result.optimal) == (4, True)
    assert result.notes == ("No path can avoid: group east, node m, node n, edge n - t.",)
    result.save(tmp_path / "backup.json")
    listed = json.loads((tmp_path / "backup.json").read_text())["shared"]
    assert {"kind": "node", "name": "m", "paths": 2, "unavoidable": True} in listed
    crosses = [line for line in result.plot().lines if line.get_marker() == "X"]
    assert len(crosses[0].get_xdata()) == 5  # m, n, n - t, and the two edges of "east"


@pytest.mark.parametrize(
    "cells",
    [
        (7, 7.0), ("7", 7), (" a ; b", "b"), (["a", "b"], "b"), (("a",), {"a", "c"}),
        ("['a', 'b']", "b"), ("[1, 2]", 2), (np.array([1, 2]), "2;3"),
        ("['a' 'b']", "a"), ("[1 2]", 2), ("[1. 2.]", 2), ("[a; b]", "a"), ("7.0", "7;8"),
        (b"a", np.array("a")), ('{a, "b c"}', "b c"),
    ],
)  # fmt: skip
def test_every_way_to_write_a_group(cells):
    graph = nx.MultiGraph([(0, 1, {"duct": cell}) for cell in cells])
    assert mw.disjoint_paths(graph, 0, 1, 2, risks="duct").value == 1


@pytest.mark.parametrize("empty", [None, math.nan, "", " ; ", [], "[]"])
def test_empty_cells_are_no_group(empty):
    graph = nx.MultiGraph([(0, 1, {"duct": cell}) for cell in (empty, empty, "a")])
    assert mw.disjoint_paths(graph, 0, 1, 3, risks="duct").value == 0


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["a,b", "b"], "semicolon"),
        (["none", "a"], "leave the cell empty"),
        (["A", "a"], "alike"),
        ([1.1, 2], "1.10"),
    ],
)
def test_suspicious_groups_get_a_warning(cells, words):
    graph = mw.Graph.from_edges([0, 0], [1, 1], duct=cells)
    with pytest.warns(UserWarning, match=words):
        assert words in mw.disjoint_paths(graph, 0, 1, 2, risks="duct").notes[0]


def test_both_directions_of_a_row_are_one_link(tmp_path):
    rows = [
        "source,target,cost,reverse_cost",
        "1,2,0,0",
        "1,3,0,-1",
        "2,3,0,0",
        "2,4,0,0",
        "3,4,0,0",
    ]
    (tmp_path / "links.csv").write_text("\n".join(rows))
    result = mw.disjoint_paths(mw.read_graph(tmp_path / "links.csv"), 1, 4, 4)
    ids = [set(path.edge_ids.tolist()) for path in result]
    assert result.value == sum(len(one & other) for one, other in combinations(ids, 2)) == 5


@given(draw.cases(draw_town), st.integers(2, 3), st.sampled_from(["edges", "nodes"]))
def test_legal_trips_agree_with_enumeration(town, k, by):
    town.via, town.turn_cost, ends = [], 0, {0, len(town.places) - 1}
    trips = town.trips(most=20)
    require_small(bool(trips))

    def resources(trip):
        nodes = {("node", arc[2]) for _, arc, _ in trip if by == "nodes" and arc[2] not in ends}
        return nodes | {arc[0] for _, arc, _ in trip}

    least = min(
        (
            sum(len(resources(a) & resources(b)) for a, b in combinations(set_, 2)),
            sum(map(town.weight, set_)),
        )
        for set_ in combinations(trips, min(k, len(trips)))
    )
    result = mw.disjoint_paths(town.graph(), 0, max(ends), k, by)
    assert (result.value, sum(path.weight for path in result)) == pytest.approx(least)
    assert result.optimal


def test_the_flow_alone_proves_the_worst_pair():
    """All three paths cross the bridge from s to m, and each then has a link of its own."""
    graph = mw.Graph.from_edges("smmm", "mttt", weight=[1, 1, 2, 3])
    result = mw.disjoint_paths(graph, "s", "t", 3, objective="min")
    assert [path.weight for path in result] == [2, 3, 4]
    assert (result.value, result.bound, result.optimal) == (1, 1, True)
    assert result.method == "minimum cost flow"


def test_turns_and_zones_hold():
    graph = bow_tie()
    turned = mw.disjoint_paths(graph.with_turns([("a", "m", "n"), ("s", "m", "b")]), "s", "t", 2)
    assert sorted("".join(path.nodes) for path in turned) == ["sambnt", "smnt"]
    assert turned.optimal
    zoned = mw.disjoint_paths(graph.with_zones(["b"]), "s", "t", 2)
    assert [resource.unavoidable for resource in zoned.shared] == [True, True]


@pytest.mark.parametrize("far", [1e9, 1e15, 1e100])
def test_a_far_edge_does_not_drown_the_weights(far):
    weights = [0.1, 0.2, 0.1, 0.3, far]
    graph = mw.Graph.from_edges([0, 1, 1, 1, 2], [1, 2, 2, 2, 3], weight=weights)
    with without_disjoint_program():
        result = mw.disjoint_paths(graph, 0, 2, 2)
    assert [path.weight for path in result] == pytest.approx([0.2, 0.3])
    assert result.optimal


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"by": "links"}, 'by must be "edges" or "nodes"'),
        ({"risks": "ducts"}, 'its columns are "weight"'),
        ({"diversity_weight": 0.5}, "whole number"),
    ],
)
def test_bad_input_lists_the_choices(keywords, words):
    with pytest.raises(mw.InputError, match=words):
        mw.disjoint_paths(bow_tie(), "s", "t", 2, **keywords)


def test_the_command_names_the_failures_and_audits_all_pairs(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to,length\na,b,1\nb,c,1\na,c,5\nc,d,1\n")
    said = CliRunner().invoke(app, ["disjoint", str(links), "--from=a", "--to=d", "-k2"])
    assert "They share 1 edge" in said.output
    assert "No path can avoid: edge c - d." in said.output
    audit = ["--all-pairs", "--problem=disjoint", "--by=nodes", "--no-distinct", "-k2"]
    CliRunner().invoke(app, ["batch", str(links), *audit, "-o", str(tmp_path / "audit.csv")])
    rows = pl.read_csv(tmp_path / "audit.csv").filter(solution=1)
    values = {
        source + target: value for source, target, value in rows["source", "target", "value"].rows()
    }
    assert values == {"ab": 0, "ac": 0, "bc": 0, "ad": 2, "bd": 2, "cd": 1}


def test_a_complete_search_of_values_proves_no_weight():
    graph = mw.Graph.from_edges([0, 0], [1, 1], length=[5, 7])
    result = mw.disjoint_paths(graph, 0, 1, 3, objective="min", distinct=False, include_best=True)
    assert ([path.weight for path in result], result.optimal) == ([5, 5, 5], True)
