import json
from itertools import combinations
from pathlib import Path

import pytest

QUERY = "--from a --to d --json"


def test_prepared_file_tells_its_column_and_gives_the_same_answer(run):
    assert 'for the column "minutes"' in run("prepare roads.csv -o r.mwg --weight minutes").stdout
    assert 'for the column "minutes"' in run("info r.mwg").stdout
    assert json.loads(run("info r.mwg --json").stdout)["prepared_column"] == "minutes"
    assert not json.loads(run("info roads.csv --json").stdout)["prepared"]
    plain, saved = (
        run(f"paths {file} {QUERY} --weight minutes") for file in ("roads.csv", "r.mwg")
    )
    assert json.loads(saved.stdout)["solutions"] == json.loads(plain.stdout)["solutions"]
    assert "not used" not in saved.stderr


@pytest.mark.parametrize("command", ["paths", "routes"])
@pytest.mark.parametrize("flags", ["--weight minutes", "--undirected"])
def test_unused_index_gets_a_note(run, command, flags):
    run("prepare roads.csv -o r.mwg --directed")
    done = run(f"{command} r.mwg {QUERY} {flags}")
    assert done.exit_code == 0
    assert "its index is not used" in done.stderr


def test_adding_coordinates_keeps_the_index(run):
    Path("xy.csv").write_text("node,x,y\na,0,0\nb,1,0\nc,0,1\nd,1,1\n")
    run("prepare roads.csv -o r.mwg")
    assert json.loads(run("info r.mwg --nodes xy.csv --json").stdout)["prepared"]


def test_dense_graph_is_saved_without_an_index(run):
    pairs = (pair for pair in combinations(range(600), 2) if sum(pair) % 5 == 0)
    Path("dense.txt").write_text("".join(f"{a} {b}\n" for a, b in pairs))
    assert "does not pay" in run("prepare dense.txt -o d.mwg").stdout
    assert json.loads(run("info d.mwg --json").stdout)["num_nodes"] == 600


def test_input_is_not_overwritten(run):
    assert "is the input" in run("prepare roads.csv -o roads.csv").stderr
