"""Loads, against sums over the rows, also after a stop, from Dask and as layers."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import manyways as mw
from tests.support.switches.batch import forbidding_answers, interrupted_after

RNG = random.Random(5)
LINKS = [(n, n + 5) for n in range(20)] + [(n + 1, n) for n in range(24) if n % 5 < 4] + [(25, 26)]
TABLE = pl.DataFrame(LINKS, ["from", "to"], orient="row").with_columns(
    length=pl.Series([RNG.uniform(1, 2) for _ in LINKS])
)
PAIRS = [(a, b, RNG.uniform(0, 50)) for a in (0, 7, 24) for b in range(0, 27, 2)]
DEMAND = pl.DataFrame(PAIRS, ["from", "to", "trips"], orient="row")

pytestmark = pytest.mark.filterwarnings("ignore:Of a demand of")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.write_csv("roads.csv")
    TABLE.with_columns(oneway=pl.Series([n % 7 == 3 for n in range(len(LINKS))])).write_csv(
        "one.csv"
    )
    places = "".join(f"{n},{8 + n % 5 / 100},{50 + n // 5 / 100}\n" for n in range(27))
    Path("nodes.csv").write_text("id,lon,lat\n" + places)


def load(file="one.csv", **keywords):
    return mw.batch(mw.read_graph(file, nodes="nodes.csv"), DEMAND, 3, stretch=1.5, **keywords)


@pytest.mark.parametrize("file", ["roads.csv", "one.csv"])
@pytest.mark.parametrize("keywords", [{}, {"quick": True}, {"via": [12, 3]}, {"problem": "paths"}])
def test_loads_are_the_sums_over_the_rows(file, keywords):
    lost = sum(trips for _, target, trips in PAIRS if target == 26)
    with pytest.warns(UserWarning, match=f"{lost:,.10g} found no route"):
        rows = load(file, loads=["l.parquet", "l.csv", "l.jsonl"], **keywords)
    expected = Counter()
    for row in rows.drop_nulls("share").to_dicts():
        for edge, node in zip(row["edge_ids"], row["nodes"], strict=False):
            expected[edge, node] += row["demand"] * row["share"]
    loads = pl.read_parquet("l.parquet")
    assert len(loads) == 2 * len(LINKS) - (6 if file == "one.csv" else 0)
    for edge, direction, source, target, amount in loads.rows():
        assert (source, target) == LINKS[edge][:: {"forward": 1, "backward": -1}[direction]]
        assert amount == pytest.approx(expected.pop((edge, source), 0), abs=1e-9)
    assert not expected
    assert pl.read_csv("l.csv").equals(loads)
    assert pl.read_ndjson("l.jsonl").equals(loads)


def test_a_resumed_run_gives_the_same_bytes():
    load(output="whole.csv", loads="expected.csv", threads=2)
    with interrupted_after(10), pytest.raises(KeyboardInterrupt):
        load(output="rows.csv", loads="loads.csv", threads=1)
    assert not Path("loads.csv").exists()
    for other in ({"shares": True}, {}, {"loads": "loads.csv", "theta": 2}):
        with pytest.raises(mw.InputError, match="another layout"):
            load(output="rows.csv", resume=True, **other)
    load(output="rows.csv", loads="loads.csv", resume=True)
    assert Path("rows.csv").read_bytes() == Path("whole.csv").read_bytes()
    with forbidding_answers():
        load(output="rows.csv", loads="again.csv", resume=True)
    for name in ("loads.csv", "again.csv"):
        assert Path(name).read_bytes() == Path("expected.csv").read_bytes()


def test_dask_gives_the_same_bytes(client):
    assert load(loads="dask.csv", client=client).equals(load(loads="threads.csv"))
    assert Path("dask.csv").read_bytes() == Path("threads.csv").read_bytes()


def test_a_journal_of_version_1_goes_on_without_the_new_columns():
    shutil.copytree(Path(__file__).parent / "version1", "old")
    table = pl.read_csv("old/trips.csv", infer_schema=False).with_columns(trips=2)
    table.write_csv("old/trips.csv")
    graph = mw.read_graph("old/roads.csv")
    with pytest.warns(UserWarning, match='began without the columns "demand"'):
        mw.batch(graph, "old/trips.csv", 2, output="old/routes.csv", resume=True)
    rows = pl.read_csv("old/routes.csv")
    assert (rows.columns[-1], rows["query"].n_unique()) == ("format", 8)


@pytest.mark.parametrize("file", ["roads.csv", "one.csv"])
@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_layers_run_along_the_routes(file, suffix):
    geopandas = pytest.importorskip("geopandas")

    def nodes(line):
        return [round(100 * (x - 8) + 500 * (y - 50)) for x, y in line.coords] if line else None

    rows = load(file, loads="loads.parquet")
    load(file, output=f"rows.{suffix}", loads=f"loads.{suffix}")
    routes, loads = (geopandas.read_file(f"{name}.{suffix}") for name in ("rows", "loads"))
    walks = [walk if walk and walk[1:] else None for walk in rows["nodes"].to_list()]
    assert [*map(nodes, routes.geometry)] == walks
    np.testing.assert_allclose(routes["share"], rows["share"].to_numpy())
    expected = pl.read_parquet("loads.parquet")
    assert [*map(nodes, loads.geometry)] == [*map(list, expected["source", "target"].rows())]
    assert loads["load"].tolist() == pytest.approx(expected["load"].to_list())


@pytest.mark.parametrize("nodes", [None, "nodes.csv"])
def test_widths_in_the_picture_follow_the_loads(nodes):
    demand = pl.DataFrame({"from": [0, 5, 25], "to": [5, 0, 26], "trips": [30, 10, 10]})
    mw.batch(mw.read_graph("roads.csv", nodes=nodes), demand, 1, loads="loads.svg")
    lines = Path("loads.svg").read_text().partition("LineCollection")[2].partition("</g>")[0]
    assert [css.split(";")[0] for css in lines.split("stroke-width: ")[1:]] == ["2.5", "10"]


def test_the_command():
    Path("od.csv").write_text("from,to,trips,mode\n0,5,4,bus\n0,26,1.5,car\n")
    arguments = "batch roads.csv od.csv -k 2 -o r.jsonl --loads l.csv --theta 0.5 --keep mode"
    told = subprocess.run(
        [sys.executable, "-m", "manyways", *arguments.split()], capture_output=True
    )
    assert b"Of a demand of 5.5, 1.5 found no route." in told.stderr
    assert pl.read_csv("l.csv").row(0) == (0, "forward", 0, 5, 4)
    assert json.loads(Path("r.jsonl").read_text().splitlines()[0])["mode"] == "bus"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"loads": "l.txt"}, "Cannot tell which format"),
        ({"loads": "r.csv", "output": "r.csv"}, "another name for the loads"),
        ({"loads": True}, "loads must be a name"),
        ({"loads": "l.gpkg"}, "no coordinates"),
        ({"output": "r.geojson"}, "no coordinates"),
        ({"theta": 2}, "add shares=True"),
    ],
)
def test_refusals_come_before_any_work(keywords, message):
    with forbidding_answers(), pytest.raises(mw.InputError, match=message):
        mw.batch(mw.read_graph("roads.csv"), DEMAND, 2, **keywords)


def test_flow_is_conserved_in_anaheim(shared):
    graph, trips = (
        mw.read_graph(shared / "data/Anaheim_net.tntp"),
        shared / "data/Anaheim_trips.tntp",
    )
    rows = mw.batch(graph, trips, 3, weight="free_flow_time", quick=True, loads="loads.parquet")
    pairs = rows.filter(solution=1)
    assert (len(pairs), pairs["demand"].sum()) == (1406, pytest.approx(104_694.4, abs=1e-6))

    def leaving(table, amount):
        out, back = (np.bincount(table[end], table[amount], 417) for end in ("source", "target"))
        return out - back

    loads = pl.read_parquet("loads.parquet")
    assert leaving(loads, "load") == pytest.approx(leaving(pairs, "demand"), abs=1e-8)
    assert loads.filter(pl.col("source") <= 38)["load"].sum() == pytest.approx(104_694.4)
