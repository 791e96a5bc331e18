"""`--from`, `--to` and `--root` take coordinates."""

import json
from pathlib import Path

import pytest

NODES = "node,lat,lon\na,-33.9,-70.6\nb,-33.9,-70.59\nc,-33.91,-70.6\nd,-33.91,-70.59\n"


@pytest.fixture(autouse=True)
def _nodes(run):
    Path("nodes.csv").write_text(NODES)


@pytest.mark.parametrize("point", ["-33.901,-70.6", "(-33.901, -70.6)", "-33,901;-70,6"])
def test_points_snap_and_say_how_far(run, point):
    done = run("paths roads.csv --nodes nodes.csv --json --to d --from", point)
    assert json.loads(done.stdout)["solutions"][0]["edges"][0][0] == "a"
    assert '"a", 111 m away' in done.stderr


def test_a_label_that_looks_like_a_point_wins(run):
    Path("grid.csv").write_text("from;to\n0,0;0,1\n0,1;1,1\n")
    Path("nodes.csv").write_text("node;x;y\n0,0;1;1\n0,1;0;1\n1,1;0;0\n")
    done = run("paths grid.csv --nodes nodes.csv --json --from 0,0 --to 1,1")
    assert json.loads(done.stdout)["solutions"][0]["edges"][0] == ["0,0", "0,1"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 1,2", "--nodes"),
        ("--from -70.6,-33.9 --nodes nodes.csv", "did you mean -33.9,-70.6"),
        ("--from a --network bike", "leave out --network"),
        ("--from a --nodes nodes.csv -o nodes.csv", "nodes.csv"),
    ],
)
def test_refusals(run, flags, message):
    done = run(f"paths roads.csv --to d {flags}")
    assert done.exit_code == 2
    assert message in done.stderr
    assert Path("nodes.csv").read_text() == NODES
