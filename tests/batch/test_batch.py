"""`mw.batch` against single calls, and its files against each other."""

import json
import threading
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import manyways as mw
from tests.support.switches.batch import instead_of_finishing, with_a_bug_in_a_batch

SQUARE = mw.Graph.from_edges(
    ["007", "7", "007", "d", "x"], ["7", "c", "d", "c", "y"], length=[5, 5, 6, 6, 1]
)
RANDOM = np.random.default_rng(0)
MESH = mw.Graph.from_edges(*RANDOM.integers(0, 30, (2, 90)), length=RANDOM.integers(1, 4, 90))
PAIRS = RANDOM.integers(0, 32, (25, 2)).tolist()


@pytest.mark.parametrize("problem", ["routes", "paths"])
@pytest.mark.parametrize("options", [{}, {"weight": 2}, {"diversity_weight": np.arange(90)}])
def test_rows_are_those_of_single_calls(problem, options):
    expected = []
    for number, pair in enumerate(PAIRS):
        try:
            result = getattr(mw, problem)(MESH, *pair, 3, **options)
        except mw.ManywaysError as error:
            expected.append((number, None, None, None, None, None, str(error)))
            continue
        proof = result.value, result.bound, None
        expected += [(number, p.weight, p.edge_ids.tolist(), p.nodes, *proof) for p in result]
    rows = mw.batch(MESH, PAIRS, 3, problem=problem, threads=3, **options)
    names = "query", "weight", "edge_ids", "nodes", "value", "bound", "error"
    assert rows.select(names).rows() == expected


def test_formats_hold_the_same_rows(tmp_path):
    rows = mw.batch(MESH, PAIRS, 2, threads=1)
    for name in ("o.parquet", "o.jsonl", "o.csv"):
        mw.batch(MESH, PAIRS, 2, output=tmp_path / name)
    assert pl.read_parquet(tmp_path / "o.parquet").equals(rows)
    lines = (tmp_path / "o.jsonl").read_text().splitlines()
    assert [json.loads(line) for line in lines] == rows.to_dicts()
    table = pl.read_csv(tmp_path / "o.csv")
    assert table["weight"].to_list() == rows["weight"].to_list()
    assert [cell and json.loads(cell) for cell in table["nodes"]] == rows["nodes"].to_list()


def test_no_queries_give_no_rows(tmp_path):
    mw.batch(MESH, [], 2, output=tmp_path / "o.parquet")
    assert pl.read_parquet(tmp_path / "o.parquet").shape == mw.batch(MESH, [], 2).shape == (0, 14)


def test_a_failed_pair_is_a_row():
    rows = mw.batch(SQUARE, [("007", "z"), (None, "c"), ("c", "x"), ("7", "c")], 1)
    *errors, last = rows["error"]
    assert last is None
    for error, reason in zip(errors, ['"z" is not a node', "is empty", "No path"], strict=True):
        assert reason in error


def test_a_bug_is_no_row():
    with with_a_bug_in_a_batch(ZeroDivisionError), pytest.raises(ZeroDivisionError):
        mw.batch(MESH, PAIRS, 2)
    assert not [one for one in threading.enumerate() if one.name.startswith("manyways")]


@pytest.mark.parametrize(
    "bad",
    [
        {"stretch": 0.5},
        {"strech": 2},
        {"weight": "time"},
        {"max_share": 2},
        {"max_share": 0.5, "problem": "paths"},
        {"threads": 0},
        {"problem": "trees"},
    ],
)
def test_bad_options_fail_before_any_work(bad, tmp_path):
    with pytest.raises(mw.InputError, match=f"{next(iter(bad))}|time"):
        mw.batch(MESH, PAIRS, 2, output=tmp_path / "o.csv", **bad)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "id,from,to\n01,007,c\n02,7,c\n",
        "\ufeffTrips\r\nDestination;Trip ID;Origin\r\nc;01; 007\r\n\r\nc;02;7",
    ],
)
def test_files_keep_labels_as_typed(text, tmp_path):
    (tmp_path / "q.csv").write_bytes(text.encode())
    rows = mw.batch(SQUARE, tmp_path / "q.csv", 1)
    assert rows.select("id", "source", "weight").rows() == [("01", "007", 10), ("02", "7", 5)]


def test_tables_of_every_kind_agree(tmp_path):
    frame = pd.DataFrame({"demand": [9, 9, 9], "home": [1, None, 3], "work": [4, 5, 6]})
    frame.to_csv(tmp_path / "q.csv")
    frame.to_excel(tmp_path / "q.xlsx")
    frame.to_parquet(tmp_path / "q.parquet")
    expected = mw.batch(MESH, [(1, 4), (None, 5), (3, 6)], 2).with_columns(demand=9.0)
    for table in (frame, pl.from_pandas(frame), *tmp_path.iterdir()):
        assert mw.batch(MESH, table, 2, from_column="home", to_column="work").equals(expected)


def test_points_snap_to_nodes(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\na,b\n")
    (tmp_path / "n.csv").write_text("node,lat,lon\na,47,8\nb,47.01,8\n")
    (tmp_path / "q.csv").write_text(
        "from_lon;from_lat;to_lon;to_lat\n8;47,001;8;47,009\n47;8;8;47\n;47;8;47\n"
    )
    graph = mw.read_graph(tmp_path / "g.csv", nodes=tmp_path / "n.csv")
    rows = mw.batch(graph, tmp_path / "q.csv", 1)
    assert rows["nodes"].to_list() == [["a", "b"], None, None]
    assert "km from" in rows["error"][1]
    assert "no point" in rows["error"][2]


def stop_before_the_end(output):
    with instead_of_finishing():
        mw.batch(MESH, PAIRS, 2, output=output)


def test_a_journal_cut_anywhere_resumes(tmp_path):
    output, journal = tmp_path / "o.csv", tmp_path / "o.csv.journal"
    mw.batch(MESH, PAIRS, 2, output=tmp_path / "whole.csv")
    stop_before_the_end(output)
    with pytest.raises(mw.InputError, match="unfinished run"):
        mw.batch(MESH, PAIRS, 2, output=output)
    data = journal.read_bytes()
    cuts = [data[:size] for size in (0, 9, 99, *range(len(data), 0, -len(data) // 5))]
    for torn in (*cuts, data[:-50] + bytes(500)):
        journal.write_bytes(torn)
        mw.batch(MESH, PAIRS, 2, output=output, resume=True, threads=1)
        assert output.read_bytes() == (tmp_path / "whole.csv").read_bytes()
        output.unlink()


@pytest.mark.parametrize("finished", [False, True])
def test_resume_refuses_other_inputs(finished, tmp_path):
    output = tmp_path / "o.csv"
    stop_before_the_end(output)
    if finished:
        mw.batch(MESH, PAIRS, 2, output=output, resume=True)
    for arguments, options, reason in [
        ((MESH.simplified(), PAIRS, 2), {}, "another graph"),
        ((MESH, PAIRS[::-1], 2), {}, "other queries"),
        ((MESH, PAIRS, 3), {}, "other options"),
        ((MESH, PAIRS, 2), {"weight": 1}, "other weights"),
    ]:
        with pytest.raises(mw.InputError, match=reason):
            mw.batch(*arguments, output=output, resume=True, **options)


def test_resume_leaves_a_finished_file_alone(tmp_path):
    output = tmp_path / "o.csv"
    mw.batch(MESH, PAIRS, 2, output=output)
    before = output.stat().st_mtime_ns
    mw.batch(MESH, PAIRS, 2, output=output, resume=True)
    assert output.stat().st_mtime_ns == before
    output.write_text("from,to\n")
    with pytest.raises(mw.InputError, match="has changed"):
        mw.batch(MESH, PAIRS, 2, output=output, resume=True)
    with pytest.raises(mw.InputError, match="is the input"):
        mw.batch(MESH, output, 2, output=output)


def test_two_runs_do_not_share_an_output(tmp_path):
    output = tmp_path / "o.csv"
    run = partial(mw.batch, MESH, PAIRS, 2, output=output)
    with instead_of_finishing(run), pytest.raises(mw.InputError, match="Another run"):
        run()
