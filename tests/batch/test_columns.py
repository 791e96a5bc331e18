"""The rows that are built from arrays are those of single calls, in each format."""

import csv
import json
import random

import numpy as np
import polars as pl
import pytest

import manyways as mw
from manyways.graph.labels import Labels
from tests.support.switches.batch import recording_single_calls

NAMES = {
    "dense": lambda node: node + 1,
    "sparse": lambda node: 1000 * node - 7,
    "text": lambda node: f'é "{node}", x',
}


def town(name, integral):
    """A grid with some one-way streets, and a pair of nodes apart from it."""
    rng = random.Random(1)
    links = [(n, n + step) for n in range(25) for step in (1, 5) if n + step < 25]
    arcs = [*links, *(link[::-1] for link in links if rng.random() < 0.8), (25, 26)]
    lengths = [rng.randint(3, 5) if integral else rng.uniform(3, 5) for _ in arcs]
    tails, heads = ([name(node) for node in ends] for ends in zip(*arcs, strict=True))
    return mw.Graph.from_edges(tails, heads, length=lengths, directed=True)


def single_rows(graph, pairs, **keywords):
    for number, pair in enumerate(pairs):
        try:
            result = mw.routes(graph, *pair, 3, **keywords)
        except mw.ManywaysError:
            yield number, *[None] * 8
            continue
        claims = result.value, result.bound, result.gap, result.optimal
        for place, route in enumerate(result, 1):
            yield number, place, route.weight, route.edge_ids.tolist(), route.nodes, *claims


COLUMNS = ["query", "solution", "weight", "edge_ids", "nodes", "value", "bound", "gap", "optimal"]


@pytest.mark.parametrize("integral", [True, False])
@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("keywords", [{}, {"max_share": 0.5}, {"budget": 30}], ids=str)
def test_quick_rows_are_those_of_single_calls(name, integral, keywords, tmp_path):
    graph, keywords = town(name, integral), keywords | {"quick": True}
    pairs = [(name(a), name(b)) for a in (0, 12, 26, 99) for b in range(0, 27, 2)]
    expected = list(single_rows(graph, pairs, **keywords))
    rows = mw.batch(graph, pairs, 3, **keywords)
    assert rows.select(COLUMNS).rows() == expected
    assert (rows["error"].is_null() == rows["solution"].is_not_null()).all()

    for suffix in ("parquet", "jsonl", "csv"):
        mw.batch(graph, pairs, 3, output=tmp_path / f"rows.{suffix}", **keywords)
    assert pl.read_parquet(tmp_path / "rows.parquet").equals(rows)
    lines = (tmp_path / "rows.jsonl").read_text().splitlines()
    records = list(map(json.loads, lines))
    assert records == rows.to_dicts()
    assert list(map(json.dumps, records)) == lines
    assert repr([tuple(record[column] for column in COLUMNS) for record in records]) == repr(
        expected
    )
    with (tmp_path / "rows.csv").open(newline="", encoding="utf-8") as file:
        for cells, record in zip(csv.DictReader(file), records, strict=True):
            for column, value in record.items():
                text = json.dumps(value) if isinstance(value, list) else str(value)
                assert cells[column] == ("" if value is None else text)


def test_a_quick_batch_makes_no_call_for_a_pair_with_routes():
    with recording_single_calls() as solve:
        mw.batch(town(NAMES["dense"], True), [(1, 25), (1, 26), (2, 20)], 3, quick=True)
    pairs = [call.args[1:] for call in solve.call_args_list]
    assert pairs == [(1, 1), (1, 26)]  # The first checks the options.


def test_no_spreadsheet_runs_a_label_in_a_list(tmp_path):
    graph = mw.Graph.from_edges(["=a"], ["b;=c"], length=[1])
    mw.batch(graph, [("=a", "b;=c")], 1, output=tmp_path / "rows.csv")
    row = (tmp_path / "rows.csv").read_text().splitlines()[1]
    assert row.startswith('0,,"\'=a","b;\'=c",1,1,"[0]","[""=a"", ""b;\'=c""]",')


@pytest.mark.parametrize("values", [range(3, 9), np.array([-5, 3, 8]), [3, "a", (1, 2)], range(0)])
@pytest.mark.parametrize(
    "asked", [[], [3, 8, 9, -5, -(2**63)], [3, 2**70], [3.0, 3.5, True], ["a", (1, 2), None], [[3]]]
)
def test_many_labels_are_found_as_each_is(values, asked):
    labels = Labels(values)
    assert [None if n < 0 else n for n in labels.find_all(asked)] == list(map(labels.find, asked))
