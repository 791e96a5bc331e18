"""The words of a result: streets, units, percentages, common edges, and the edges' own columns."""

import csv
import json
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import manyways as mw
from manyways.cli.app import app
from manyways.graph.graph import network_of
from manyways.results.figures import DOWN, UP, percent, rounded
from manyways.results.sentences import in_common, proof

# All routes from s to t start on Gate Street.
STREETS = [
    ("s", "a", 400, "Gate Street"),
    ("a", "t", 800, "Mill Lane"),
    ("a", "b", 500, "['Quay', 'Old Quay']"),
    ("b", "t", 400, "=Bridge"),
    ("a", "c", 700, ""),
    ("c", "t", 300, "Hill Road"),
]


def town():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for place, node in enumerate("sabct"):
        graph.add_node(node, x=10 + place / 200, y=50 + place % 2 / 200)
    for osmid, (tail, head, length, name) in enumerate(STREETS):
        graph.add_edge(tail, head, osmid=osmid, length=length, travel_time=length / 10, name=name)
    return graph


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    nx.write_graphml(town(), "town.graphml")
    return lambda flags: CliRunner().invoke(app, ["routes", "town.graphml", *flags.split()])


def test_the_table_tells_streets_units_and_ends(command):
    text = command("--from 50,10 --to t").stdout
    assert "From Gate Street (50,10) to Mill Lane at =Bridge (node t)." in text
    assert re.search(r"1 +1.20 km +2.0 min +1.000 +- +2 +via Gate Street, Mill Lane\n", text)
    assert re.search(r"2 +1.30 km +2.2 min +1.083 +33% +3 +via Gate Street, Quay, =Bridge\n", text)
    assert "Two routes share 33% on average." in text
    assert "100% is the best route's length, 1.20 km." in text


def test_the_notebook_and_the_page_use_the_same_words(tmp_path):
    result = mw.routes(town(), "s", "t", 3)
    result.save(tmp_path / "x.html")
    page = (tmp_path / "x.html").read_text("utf-8")
    for text in (page, result._repr_html_()):
        for part in ("Gate Street, Hill Road", "1.40 km", "2.3 min", "share 33% on average"):
            assert part in text
    assert page.count("<td>33%</td>") == 6


def test_a_weight_with_turn_costs_is_not_called_a_length():
    cells = re.findall("<th>(.*?)</th>", mw.routes(town(), "s", "t", 3, turn_cost=50)._repr_html_())
    assert cells[1:4] == ["Weight (length)", "Length", "Time"]


def test_node_link_files_of_osmnx_have_units(tmp_path):
    (tmp_path / "town.json").write_text(json.dumps(nx.node_link_data(town(), edges="edges")))
    units = network_of(mw.read_graph(tmp_path / "town.json")).units
    assert units == {"length": "m", "travel_time": "s"}


@pytest.mark.parametrize("objective", ["sum", "min"])
@pytest.mark.parametrize("diversity", [None, 1])
@pytest.mark.parametrize("k", [2, 5, 40])  # There are fewer than 40.
def test_the_percentage_is_that_of_the_routes(objective, diversity, k, tmp_path):
    grid = nx.grid_2d_graph(3, 3)
    for place, edge in enumerate(grid.edges):
        grid.edges[edge]["length"] = 20 + place % 5
    result = mw.routes(grid, (0, 0), (2, 2), k, objective=objective, diversity_weight=diversity)
    sets = [{frozenset(edge) for edge in route.edges} for route in result]

    def size(edges):
        return sum(diversity or grid.edges[tuple(edge)]["length"] for edge in edges)

    parts = [100 * size(one & other) / size(sets[0]) for one, other in combinations(sets, 2)]
    expected = max(parts) if objective == "min" else sum(parts) / len(parts)
    said = re.search(r"share ([\d.]+)%", proof(result))
    assert abs((float(said[1]) if said else 0) - expected) <= 0.5
    result.save(tmp_path / "x.html")
    cells = re.findall(r"<td>([\d.]+)%</td>", (tmp_path / "x.html").read_text("utf-8"))
    assert sorted(map(float, cells)) == pytest.approx(sorted(2 * parts), abs=0.5)


def test_an_open_gap_is_never_rounded_shut():
    result = replace(mw.routes(town(), "s", "t", 3), optimal=False)  # 1,200 of 3,600
    assert "share less than 9%." in proof(replace(result, bound=359))
    close = proof(replace(result, bound=1195))
    assert "share 33.3% on average" in close
    assert "less than 33.1%." in close
    assert "optimal" not in close


@given(st.integers(0, 10**6), st.integers(1, 10**6))
def test_bounds_stay_true_as_printed(part, whole):
    def read(text):
        return Fraction(text.rstrip("%").replace(",", ""))

    true = Fraction(part, whole)
    assert read(percent(part / whole, DOWN)) <= 100 * true <= read(percent(part / whole, UP))
    assert read(rounded(part / whole, DOWN)) <= true <= read(rounded(part / whole, UP))
    assert (read(percent(part / whole)) == 0) == (part == 0)


def test_the_edges_of_all_cuts_are_listed(tmp_path):
    graph = mw.Graph.from_edges("ssa", "tat")
    result = mw.min_cuts(graph, 2, source="s", target="t")
    assert in_common(result) == ["Both share 1 edge: s - t."]
    result.save(tmp_path / "x.json")
    assert json.loads((tmp_path / "x.json").read_text())["common_edge_ids"] == [0]


def test_files_carry_the_columns_at_the_right(command, tmp_path):
    def table(flags):
        assert command(f"--from s --to t -o x.csv {flags}").exit_code == 0
        return [*csv.reader((tmp_path / "x.csv").read_text().splitlines())]

    plain, wide = table(""), table("--edge-columns name,length")
    assert [row[:-2] for row in wide] == plain
    streets = {(u, v): ["'" * name.startswith("=") + name, w] for u, v, w, name in STREETS}
    assert all([row[-2], float(row[-1])] == streets[row[4], row[5]] for row in wide[1:])
    answer = json.loads(command("--from s --to t --json --edge-columns all").stdout)
    assert answer["solutions"][0]["edge_columns"]["name"] == ["Gate Street", "Mill Lane"]


def test_columns_that_cannot_be_written_are_refused(command, tmp_path):
    result = mw.routes(town(), "s", "t", 3)
    with pytest.raises(mw.InputError, match='no column "nmae"; its columns are'):
        result.save(tmp_path / "x.csv", columns="nmae")
    with pytest.raises(mw.InputError, match=r"write \.json or \.csv"):
        result.save(tmp_path / "x.geojson", columns=True)
    assert "--json or -o" in command("--from s --to t --edge-columns name").stderr


@pytest.mark.parametrize("point", [(50.0, 10.0), [50, 10], "50.0, 10.0"])
def test_a_point_for_a_node_leads_to_nearest(point):
    with pytest.raises(mw.InputError, match=r"graph\.nearest\(lat, lon\)"):
        mw.routes(town(), point, "t", 3)


def test_the_help_cuts_off_no_description():
    assert "..." not in CliRunner().invoke(app, ["--help"]).stdout.partition("Commands:")[2]


def test_one_of_a_thing_is_singular():
    graph = mw.Graph.from_edges("a", "b")
    assert "2 nodes, 1 edge>" in repr(graph)
    assert repr(mw.paths(graph, "a", "b", 1)[0]).endswith(" 1 edge>")


def test_routes_on_the_same_streets_name_an_edge_of_their_own():
    graph = mw.Graph.from_edges("saab", "atbt", length=[5, 2, 1, 1], name=["Ring"] * 4)
    page = mw.routes(graph, "s", "t", 2)._repr_html_()
    assert sorted(re.findall(r"Ring \(by (.*?)\)", page)) == ["a - b", "a - t"]
