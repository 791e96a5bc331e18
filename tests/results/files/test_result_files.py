"""JSON, CSV, pandas and the notebook's table, for every family."""

import csv
import json
import pickle
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import manyways as mw
from manyways.results.files import json_file as result_json
from manyways.results.files.csv_file import cell
from tests.support.oracles import Hours
from tests.support.switches import files

ROOT = Path(__file__).parents[3]
MARKUP = "<b>$x$&\x1b"
ENDS = [("s", MARKUP), ("t", MARKUP), ("s", "b"), ("b", "t"), ("s", "b")]


class ExactHours(Hours):
    factors, metric, best_is_optimal = (1, 1), True, True


def square(directed=False):
    columns = {"weight": [1] * 5, "step": [*"vwxyz"]}
    return mw.Graph.from_edges(*zip(*ENDS, strict=True), directed=directed, **columns)


COSTS = pd.DataFrame([[1, 1], [1, 1]], ["Ann", "Bo"], ["cook", "wash"])
GRAPHS = {
    "paths": lambda: mw.paths(square(), "s", "t", 3),
    "routes": lambda: mw.routes(square(), "s", "t", 2),
    "spanning_trees": lambda: mw.spanning_trees(square(), 2),
    "arborescences": lambda: mw.arborescences(square(directed=True), "s", 2),
    "matchings": lambda: mw.matchings(square(), 2),
    "min_cuts": lambda: mw.min_cuts(square(), 2),
}
FAMILIES = {
    **GRAPHS,
    "assignments": lambda: mw.assignments(COSTS, 2),
    "bases": lambda: mw.bases(mw.Matroid.uniform(["oak", "elm", 7, ("a", 1)], 2), 2),
    "milp": lambda: mw.milp(ROOT / "examples/depots.lp", 2, stretch=1.1),
    "disperse": lambda: mw.disperse([0, 1, 5], 2),
    "diversify": lambda: mw.diversify(ExactHours(), 3, budget=4),
}


@cache
def solved(family):
    return FAMILIES[family]()


def saved(result, path):
    result.save(path)
    with path.open(encoding="utf-8", newline="") as stream:
        return json.load(stream) if path.suffix == ".json" else list(csv.DictReader(stream))


@pytest.mark.parametrize("family", FAMILIES)
def test_files_and_table_agree_and_are_documented(family, tmp_path):
    result = solved(family)
    found, rows = saved(result, tmp_path / "x.json"), saved(result, tmp_path / "x.csv")
    assert (found["format"], found["problem"], found["value"]) == (1, family, result.value)
    assert [one["edge_ids"] for one in found["solutions"]] == [s.edge_ids.tolist() for s in result]
    documented = re.findall(r"`(\w+)`", (ROOT / "docs/output.md").read_text("utf-8"))
    assert {*found, *found["solutions"][0], *rows[0]} <= set(documented)
    assert {int(row["solution"]) for row in rows} == set(range(1, len(result) + 1))
    table = result.to_pandas()[list(rows[0])].to_dict("records")
    for row, same in zip(rows, table, strict=True):
        for name, value in same.items():
            if isinstance(value, float):
                assert float(row[name]) == value
            else:
                assert row[name] == ("" if value is None else str(value))


@pytest.mark.parametrize("family", GRAPHS)
def test_graphs_and_tables_carry_the_users_columns(family):
    result = pickle.loads(pickle.dumps(solved(family)))
    table, union = result.to_pandas(), result.to_networkx()
    assert table["edge_step"].tolist() == ["vwxyz"[edge] for edge in table["edge_id"]]
    assert union.is_directed() == (family == "arborescences")
    assert union.number_of_edges() == table["edge_id"].nunique()
    for solution in result:
        graph = solution.to_networkx()
        assert graph.size("weight") == solution.weight
        for edge, edge_id in zip(solution.edges, solution.edge_ids, strict=True):
            assert graph.edges[edge] == {"weight": 1, "step": "vwxyz"[edge_id], "edge_id": edge_id}
            users = [n for n, other in enumerate(result, 1) if edge_id in other.edge_ids]
            assert union.edges[edge]["solutions"] == users


def test_rows_and_columns_stay_apart():
    plan = solved("assignments")[0]
    table = solved("assignments").to_pandas()
    assert list(zip(table["row"], table["column"], strict=True))[:2] == plan.edges
    sides = {"Ann": 0, "Bo": 0, "cook": 1, "wash": 1}
    assert dict(plan.to_networkx().nodes("bipartite")) == sides
    graph = mw.assignments([[1, 9], [9, 1]], 1).to_networkx()
    assert list(graph.edges) == [(("row", 0), ("column", 0)), (("row", 1), ("column", 1))]


def test_elements_stay_whole_and_make_no_graph():
    result = solved("bases")
    assert result.to_pandas()["element"].tolist() == [e for base in result for e in base.elements]
    with pytest.raises(mw.InputError, match="to_pandas"):
        result[0].to_networkx()


def test_the_empty_path_keeps_its_node_and_row():
    result = mw.paths(square(), "s", "s", 1)
    assert list(result.to_networkx()) == ["s"]
    assert result.to_pandas()[["edge_id", "weight"]].isna().to_numpy().tolist() == [[True, True]]


def test_a_part_of_a_graph_keeps_ids_and_any_attribute():
    graph = nx.MultiGraph([(1, 1), (1, 2.5, "k", {"lanes": [1, 2], "edge_id": "own"})])
    result = mw.paths(mw.Graph(graph).simplified(), 1, 2.5, 1)
    [(*_, key, data)] = result.to_networkx().edges(keys=True, data=True)
    assert (key, data["lanes"], data["edge_edge_id"]) == ("k", [1, 2], "own")
    assert data["edge_id"] == result[0].edge_ids[0]
    assert result.to_pandas()["lanes"].tolist() == [[1, 2]]


def test_names_of_gml_nodes(tmp_path):
    text = 'graph [ node [ id 1 label "Oslo" ] node [ id 2 label "=B" ] edge [ source 1 target 2 ]]'
    (tmp_path / "g.gml").write_text(text)
    result = mw.paths(mw.read_graph(tmp_path / "g.gml"), 2, 1, 1)
    assert saved(result, tmp_path / "x.json")["solutions"][0]["node_names"] == ["=B", "Oslo"]
    [row] = saved(result, tmp_path / "x.csv")
    assert (row["from"], row["from_name"], row["to_name"]) == ("2", "'=B", "Oslo")
    assert dict(result.to_networkx().nodes("name")) == {1: "Oslo", 2: "=B"}


@pytest.mark.parametrize(
    "value",
    ["=1", " +A1", "-x", "@a", "\t1", "\x01=1", "'a", "\uff1d1", "+5", -np.inf],
)
def test_what_a_spreadsheet_would_run_is_guarded(value):
    assert cell(value) == f"'{value}"


def test_other_cells_stay_as_they_are():
    values = ["NA", "12", "-5", "0.5", "May", "E4", "8Av/42St", "a-b", "a;b", "Łódź", "", -3, 2.5]
    values += ["007", "1e5", "3/4", "MAR1", "1234567890123456", 10**15]
    assert [*map(cell, values)] == values
    assert (cell("a;=1"), cell("a\0b"), cell(np.int64(-4))) == ("a;'=1", r"a\x00b", -4)


def test_json_takes_any_object():
    cycle = [np.nan]
    cycle.append(cycle)
    value = {(1, 2): {10, 9}, "c": cycle, "n": np.array([np.inf, 1]), "p": Path("a")}
    plain = {"(1, 2)": [9, 10], "c": [None, "..."], "n": [None, 1], "p": "a"}
    assert json.loads(result_json.dumps(value)) == plain


def test_a_failed_save_leaves_the_old_file(tmp_path, switch):
    (tmp_path / "x.json").write_text("old")
    switch(files.with_a_full_disk())
    for path in (str(tmp_path / "x.json"), tmp_path / "x.txt", tmp_path / "no/x.csv", None, ""):
        with pytest.raises(mw.InputError):
            solved("paths").save(path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_notebook_gets_a_table_of_text(family):
    result = replace(solved(family), notes=(MARKUP,))
    page = ElementTree.fromstring(result._repr_html_())
    assert len(page.findall("table/tbody/tr")) == len(result)
    assert page.find(".//b") is None
    assert page[-1].text == r"<b>$x$&\x1b"
    assert ("proven optimal" in page[-2].text) == result.optimal


def test_a_notebook_gets_little_of_many_solutions():
    result = solved("routes")
    page = replace(result, _solutions=tuple(result) * 5000)._repr_html_()
    assert "9,990 more" in page
    assert len(page) < 3000
