"""The release of commit 73fe5ef wrote the journals in version1/.

It was stopped after five of eight queries. Never write these files again: a test that fails here
means that a user's batch would not resume.
"""

import math
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import polars as pl
import pytest

import manyways as mw
from manyways.graph.network import Network
from tests.support.switches.batch import as_a_later_version, recording_chunks

PATHS = {"problem": "paths", "stretch": math.inf, "weight": "minutes", "seed": 7}
READERS = {".csv": pl.read_csv, ".jsonl": pl.read_ndjson, ".parquet": pl.read_parquet}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "version1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved():
    """A function that gives the numbers of the queries answered in this test so far, sorted."""
    with recording_chunks() as answer:
        yield lambda: sorted(n for call in answer.call_args_list for n in call.args[1].numbers)


def routes(output="routes.csv", k=2, directed=None, **keywords):
    graph = mw.read_graph("roads.csv", directed=directed)
    mw.batch(graph, "trips.csv", k, output=output, **keywords)


def paths(output, **keywords):
    routes(output, 3, diversity_weight="length", **PATHS, **keywords)


def prepared(output, **keywords):
    ends = [0, 1, 0, 2, 1], [1, 3, 2, 3, 2]
    graph = mw.Graph.from_edges(*ends, directed=True, length=[2, 2, 3, 2, 1]).prepared()
    pairs = [(source, target) for source in (0, 1) for target in range(4)]
    mw.batch(graph, pairs, 2, output=output, stretch=1.5, **keywords)


@pytest.mark.parametrize(
    ("run", "name"),
    [(routes, "routes.csv"), (paths, "paths.jsonl"), (prepared, "prepared.parquet")],
)
def test_only_the_open_queries_are_answered(run, name, solved):
    run(name, resume=True)
    assert solved() == [5, 6, 7]
    run(f"whole-{name}")
    read = READERS[Path(name).suffix]
    resumed, whole = (read(file).select("query", "weight") for file in (name, f"whole-{name}"))
    assert (
        resumed.group_by("query")
        .min()
        .sort("query")
        .equals(whole.group_by("query").min().sort("query"))
    )


def test_the_command_keeps_the_finished_rows():
    journal = Path("command.csv.journal").read_bytes()
    arguments = ["batch", "roads.csv", "trips.csv", "-k", "2", "-o", "command.csv", "--resume"]
    told = subprocess.run([sys.executable, "-m", "manyways", *arguments], capture_output=True)
    assert b"8 pairs, 5 of them answered earlier" in told.stderr
    rows = Path("command.csv").read_bytes().splitlines()[1:]
    assert [row in journal for row in rows] == [int(row.split(b",")[0]) < 5 for row in rows]


def test_a_finished_run_is_left_alone(solved):
    before = Path("finished.csv").read_bytes()
    routes("finished.csv", resume=True)
    assert (solved(), Path("finished.csv").read_bytes()) == ([], before)


@pytest.fixture
def _later_version():
    with as_a_later_version(hurry=False, stops=(), toll=0.0, longest=math.inf, groups=None):
        yield


@pytest.mark.usefixtures("_later_version")
@pytest.mark.parametrize("keywords", [{}, {"hurry": False, "stops": [], "toll": 0, "groups": ()}])
def test_new_keywords_at_their_defaults_resume(keywords, solved):
    routes(resume=True, **keywords)
    assert solved() == [5, 6, 7]


@pytest.mark.usefixtures("_later_version")
@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"hurry": True}, r"other options \(no hurry\)"),
        ({"stops": ["ford"]}, "no stops"),
        ({"longest": 9}, "no longest"),
        ({"k": 3, "stretch": 2}, "k=2, stretch=1.25"),
        ({"problem": "paths"}, "problem='routes'"),
        ({"weight": "minutes"}, "other weights"),
        ({"directed": True}, "another graph.* 5 answered queries are kept.*directed=False"),
    ],
)
def test_another_run_is_refused_and_loses_nothing(keywords, reason, solved):
    before = Path("routes.csv.journal").read_bytes()
    with pytest.raises(mw.InputError, match=reason):
        routes(resume=True, **keywords)
    assert Path("routes.csv.journal").read_bytes() == before
    routes(resume=True, directed=False)
    assert solved() == [5, 6, 7]


def with_oneway(cells):
    """Release 73fe5ef ignored such a column, so its journal is also that of this table."""
    pl.read_csv("roads.csv").with_columns(oneway=pl.Series(cells)).write_csv("roads.csv")


def test_a_table_that_states_the_same_graph_resumes(solved):
    with_oneway(["no"] * 8)
    routes(resume=True)
    assert solved() == [5, 6, 7]


def test_a_table_that_is_now_read_as_another_graph(solved):
    with_oneway(["yes"] + ["no"] * 7)
    with pytest.raises(mw.InputError, match=r"another graph.*directed=False"):
        routes(resume=True)
    routes(resume=True, directed=False)
    assert solved() == [5, 6, 7]


def test_every_field_of_a_network_is_accounted_for():
    """A new field that changes rows belongs in `Solver.fingerprints`, but only where it is set."""
    in_the_fingerprints = {"labels", "tails", "heads", "directed", "columns", "input_ids"}
    in_the_fingerprints |= {"zones", "index", "rules", "coordinates", "geographic"}
    changing_no_row = {"keys", "name", "table", "backward", "_cache"}
    changing_no_row |= {"crs", "units", "spare_column"}
    assert {field.name for field in fields(Network)} == in_the_fingerprints | changing_no_row
