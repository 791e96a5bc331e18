import json
import re
from pathlib import Path

import pytest

# A triangle, a bridge to the node 3, and a stray node.
TOWNS = """graph [
node [ id 0 label "Bern" ] node [ id 1 label "Au" ] node [ id 2 label "Au" ]
node [ id 3 label "Thun\x1b" ] node [ id 4 label "Isle" ]
edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 0 ]
edge [ source 0 target 3 ] ]"""
ARCS = ("a,b,1,9", "b,a,2,1", "b,c,1,9", "c,b,2,1", "c,d,4,4", "c,e,3,2", "e,d,3,2")


@pytest.fixture(autouse=True)
def files(run):
    Path("towns.gml").write_text(TOWNS)
    rows = "".join(f"{row},Directed\n" for row in ARCS)
    Path("arcs.csv").write_text("from,to,length,minutes,Type\n" + rows)


def ids_of(done):
    return sorted(cut["edge_ids"] for cut in json.loads(done.stdout)["solutions"])


def test_a_disconnected_graph_offers_the_flag(run):
    done = run("cuts towns.gml")
    assert done.exit_code == 0
    assert "2 pieces. Add --largest-component to keep only the largest." in done.stderr
    assert re.search(r"\(empty\) +1 node: Isle", done.stdout)


def test_the_table_names_edges_and_sides(run):
    done = run("cuts towns.gml --largest-component")
    assert re.search(r"Bern - Thun\\x1b +1 node: Thun\\x1b\n", done.stdout)
    assert "Smaller side" in done.stdout


def test_names_stand_for_ids(run):
    assert ids_of(run("cuts towns.gml --from Bern --to 1 --json")) == [[0, 1], [0, 2]]
    assert "Bern > Au (id 1)" in run("paths towns.gml --from Bern --to 1").stdout
    done = run("cuts towns.gml --from Bern --to Au")
    assert done.exit_code == 2
    assert "ids: 1, 2." in done.stderr


@pytest.mark.parametrize("flag", ["--from", "--to"])
def test_one_end_is_refused(run, flag):
    done = run(f"cuts towns.gml {flag} Bern")
    assert done.exit_code == 2
    assert "both --from and --to" in done.stderr


def test_only_global_cuts_drop_directions(run):
    whole = run("cuts arcs.csv --weight minutes --json")
    between = run("cuts arcs.csv --weight minutes --from a --to c --json")
    assert (ids_of(whole), ids_of(between)) == ([[1], [3]], [[0], [2]])
    assert "is directed" in whole.stderr
    assert "is directed" not in between.stderr


def test_an_infinite_capacity_connects(run):
    Path("pipes.csv").write_text("from,to,weight\nx,y,1\na,b,inf\nb,c,5\n")
    assert ids_of(run("cuts pipes.csv --largest-component --json")) == [[2]]


@pytest.mark.parametrize("command", ["paths", "routes", "cuts"])
def test_undirected_pairs_arcs_by_the_chosen_weight(run, command):
    done = run(f"{command} arcs.csv --undirected --weight minutes --from a --to c --json")
    assert ids_of(done) == ([[1], [3]] if command == "cuts" else [[1, 3]])


def test_shares_of_converted_routes(run):
    done = run("routes arcs.csv --undirected --weight minutes --from a --to d")
    assert " 33% " in done.stdout  # Two of six minutes.
