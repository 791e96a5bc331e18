import csv
import json
import re
from pathlib import Path
from unittest.mock import Mock

import pytest

import manyways as mw

# Two-way streets among a, b and c, whose directions differ, after a stray piece.
ARCS = "x,y,1,1\na,b,1,9\nb,a,2,1\nb,c,1,9\nc,b,2,1\nc,a,5,1\n"
SQUARE = "from,to\na,b\nb,c\nc,d\nd,a\nd,e\n"


@pytest.fixture
def arcs(run):
    rows = "".join(f"{row},Directed\n" for row in ARCS.splitlines())
    Path("arcs.csv").write_text("from,to,length,minutes,Type\n" + rows)


def rows_of(done):
    return re.findall(r"(?m)^ *\d+ +\d+ +\d+  (.*)$", done.stdout)


def test_the_table_tells_trees_apart(run):
    Path("square.csv").write_text(SQUARE)
    done = run("trees square.csv -k 2")
    first, second = (
        tree["edges"]
        for tree in json.loads(run("trees square.csv -k 2 --json").stdout)["solutions"]
    )
    unshared = [edge for edge in first + second if (edge in first) != (edge in second)]
    assert rows_of(done) == [f"1: {tail} - {head}" for tail, head in unshared]
    assert "differ by 2, summed over all pairs. This is proven optimal" in done.stdout
    common = ", ".join(f"{tail} - {head}" for tail, head in first if [tail, head] in second)
    assert f"Both share 3 edges: {common}." in done.stdout


def test_trees_without_edges_of_their_own(run):
    Path("square.csv").write_text(SQUARE)
    done = run("trees square.csv -k 5 --no-distinct")
    assert sum("the same as #" in row for row in rows_of(done)) == 1
    assert len({row for row in rows_of(done) if row.startswith("0; known by")}) == 4
    assert "All 5 share 1 edge: " in done.stdout


def test_parallel_edges_show_their_keys(run):
    Path("twin.csv").write_text("from,to\na,b\na,b\n")
    assert sorted(rows_of(run("trees twin.csv"))) == ["1: a - b", "1: a [1]- b"]


def test_a_single_node_has_the_empty_tree(run):
    Path("one.graph").write_text("1 0\n\n")
    assert rows_of(run("trees one.graph")) == ["0"]


@pytest.mark.parametrize("line", ["trees arcs.csv", "arborescences arcs.csv --root a"])
def test_stray_nodes_lead_to_the_flag(run, arcs, line):
    done = run(line)
    assert done.exit_code == 1
    assert '"x"' in done.stderr
    assert "--largest-component" in done.stderr


@pytest.mark.parametrize("direction", ["", "--undirected", "--directed"])
@pytest.mark.parametrize(("weight", "ids"), [("length", {1, 3}), ("minutes", {2, 4, 5})])
def test_ids_stay_those_of_the_file(run, arcs, direction, weight, ids):
    done = run(f"trees arcs.csv --largest-component --weight {weight} {direction} --json -o t.csv")
    answer, ends = json.loads(done.stdout), [row.split(",")[:2] for row in ARCS.splitlines()]
    assert (answer["problem"], answer["directed"]) == ("spanning_trees", False)
    assert {id for tree in answer["solutions"] for id in tree["edge_ids"]} == ids
    for tree in answer["solutions"]:
        assert tree["edges"] == [ends[id] for id in tree["edge_ids"]]
        assert (tree["weight"], tree["nodes"]) == (2, ["a", "b", "c"])
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert len(rows) == 2 * len(answer["solutions"])
    assert all([row["from"], row["to"]] == ends[int(row["edge_id"])] for row in rows)
    for said in ("6 arcs became 4 undirected edges", '2 nodes outside the largest component ("x"'):
        assert done.stderr.count(said) == 1
        assert said in " ".join(answer["notes"])


@pytest.mark.parametrize("command", ["trees", "arborescences --root a --directed"])
def test_a_closed_edge_connects_nothing(run, command):
    Path("closed.csv").write_text("from,to,cost\nb,z,inf\na,b,1\n")
    done = run(f"{command} closed.csv --largest-component --json")
    assert [tree["edge_ids"] for tree in json.loads(done.stdout)["solutions"]] == [[1]]


def test_a_connected_graph_loses_nothing(run):
    done = run("trees roads.csv --largest-component")
    assert done.exit_code == 0
    assert "Dropped" not in done.stderr


def test_overshoot_reaches_the_solver(run, monkeypatch):
    monkeypatch.setattr(mw, "spanning_trees", solver := Mock(wraps=mw.spanning_trees))
    assert run("trees roads.csv --stretch 1.25 --overshoot 0.5").exit_code == 0
    assert solver.call_args.kwargs["overshoot"] == 0.5
    done = run("trees roads.csv --overshoot -1")
    assert (done.exit_code, "--overshoot must be" in done.stderr) == (2, True)


def test_arborescences_keep_what_the_root_reaches(run, arcs):
    line = "arborescences arcs.csv --root b --weight 1 --largest-component"
    done = run(line, "--json")
    assert sorted(one["edge_ids"] for one in json.loads(done.stdout)["solutions"]) == [
        [2, 3],
        [3, 5],
    ]
    assert '2 nodes that the root does not reach ("x", "y"), and with that 1 edge' in done.stderr
    assert sorted(rows_of(run(line))) == ["1: b > a", "1: c > a"]


def test_the_root_decides_which_piece_stays(run, arcs):
    done = run("arborescences arcs.csv --root x --largest-component --json")
    assert [one["edges"] for one in json.loads(done.stdout)["solutions"]] == [[["x", "y"]]]


@pytest.mark.parametrize("flag", ["", "--largest-component"])
def test_an_unknown_root_is_named(run, arcs, flag):
    done = run(f"arborescences arcs.csv --root q {flag}")
    assert (done.exit_code, '"q"' in done.stderr) == (2, True)


def test_arborescences_ask_for_directions(run):
    done = run("arborescences roads.csv --root a --largest-component")
    assert (done.exit_code, "give --directed" in done.stderr) == (2, True)
    assert run("arborescences roads.csv --root a --directed").exit_code == 0
