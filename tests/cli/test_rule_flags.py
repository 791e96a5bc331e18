import json
from pathlib import Path

import pytest

TRIP = "paths roads.csv --from a --to d -k 9"


def walks(run, line):
    outcome = run(f"{line} --json")
    assert outcome.exit_code == 0, outcome.output
    solutions = json.loads(outcome.stdout)["solutions"]
    return {"a" + "".join(edge[1] for edge in path["edges"]) for path in solutions}


@pytest.mark.parametrize(
    "table",
    [
        "from,via,to\na,b,d\n",
        "To Node;Via Node;From Node;Penalty\nd;b;a;0,5\n",
        "from,via,to,cost\na,b,d,\na,c,d,0\n",
        "from_edge,to_edge\n0,1\n",
        "a b d\n",
        "Banned,,\n,,\nfrom,via,to\na,b,d\n",
    ],
)
def test_tables_of_turns(run, table):
    Path("turns.csv").write_text(table)
    assert walks(run, f"{TRIP} --turns turns.csv") == {"acd", "abcd"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,via,to\na,b,z\n", '"z" is not a node'),
        ("from,via,to,cost\na,b,d,soon\n", 'the cost is "soon"'),
        ("from_edge,to_edge\n0,3\n", "do not meet"),
        ("node_id,ib_link_id,ob_link_id\nb,0,1\n", "turns that are allowed"),
        ("from,to\n0,1\n", "name the columns"),
    ],
)
def test_bad_tables_of_turns(run, table, message):
    Path("turns.csv").write_text(table)
    outcome = run(f"{TRIP} --turns turns.csv")
    assert outcome.exit_code == 2
    assert message in outcome.stderr


@pytest.mark.parametrize(
    "table",
    [
        "b\n",
        "zone\nb\n",
        "node_id,zone_id\na,\nb,7\nc,\n",
        "node_id,zone_id\na,b\nb,b\nc,b\nd,0\n",
        "id,node_type\na,\nb,Centroid\n",
        "node,is_zone\nc,0\nb,1\n",
    ],
)
def test_tables_of_zones(run, table):
    Path("zones.csv").write_text(table)
    assert walks(run, f"{TRIP} --zones zones.csv") == {"acd"}


def test_zones_and_closed_edges_as_typed(run):
    assert walks(run, f"{TRIP} --zones b,c") == walks(run, f"{TRIP} --without length=1,2") == {"ad"}
    assert json.loads(run("info roads.csv --without minutes=1 --json").stdout)["num_edges"] == 4
    assert "COLUMN=VALUE" in run("trees roads.csv --without minutes").stderr
    assert 'no file "z.csv"' in run(f"{TRIP} --zones z.csv").stderr
    assert run("trees roads.csv --zones b").exit_code == 2


def test_a_range_of_zones(run):
    Path("fan.csv").write_text("from,to,length\n1,2,1\n2,5,1\n1,3,1\n3,5,1\n1,4,2\n4,5,2\n")
    line = "paths fan.csv --from 1 --to 5 --json --zones"
    assert json.loads(run(f"{line} 1-3").stdout)["best_weight"] == 4
    assert "zone 6" in run(f"{line} 4-99999999999").stderr.replace('"', "")


def test_prepare_keeps_the_rules(run):
    Path("turns.csv").write_text("from,via,to\na,c,d\n")
    assert run("prepare roads.csv --turns turns.csv --zones b -o r.mwg").exit_code == 0
    assert walks(run, "paths r.mwg --from a --to d") == {"ad"}
    assert "other edges or zones" in run("paths r.mwg --from a --to d --zones c").stderr


def test_a_round_trip_shows_its_stop(run):
    line = "routes roads.csv --from a --to a --via b --stretch 2 --max-detour inf -k 2"
    outcome = run(line)
    assert "From a via b to a." in outcome.stdout
    assert "100% is 1, which two copies of the best route would share." in outcome.stdout
    assert "50%" in outcome.stdout  # The first uses one edge twice, and the second has it too.
    assert json.loads(run(f"{line} --json").stdout)["via"] == ["b"]
    assert run(f"{line} -o trip.html").exit_code == 0
    assert all(mark in Path("trip.html").read_text() for mark in ("from, to a", "via b"))


def test_bad_keywords_name_their_flags(run):
    assert "--local-stretch" in run(f"{TRIP} --local-stretch 0.5").stderr
    assert "--turn-cost" in run(f"{TRIP} --turn-cost 5").stderr
