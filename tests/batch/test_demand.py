"""Demand in each format, and the columns by which rows are joined."""

import csv
import gzip
import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import manyways as mw

ROADS = mw.Graph.from_edges([1, 2, 3], [2, 3, 4], length=[1, 1, 1])
CELLS = [[0, 10.5, 0], [4, 0, 1200], [0, 7, 0]]
EXPECTED = [(1, 2, 10.5), (2, 1, 4), (2, 3, 1200), (3, 2, 7)]
TNTP = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 1221.5
<END OF METADATA>
~ a comment
Origin 1
 1 : 0.0; 2 : 10.5;
Origin\t2
 1:4;
 3 : 1.2e3;
Origin 3 2 : 7
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows_of(text, graph=ROADS, **keywords):
    Path("od.txt").write_text(text, "utf-8")
    return mw.batch(graph, "od.txt", 1, **keywords)


def trips(rows):
    return sorted(rows.select("source", "target", "demand").rows())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        TNTP,
        ",1,2,3\n1,0,10.5,0\n2,4,0,1200\n3,0,7,0\n",
        "zone;1;2;3\n1;;10,5;-\n2;4;;1.200\n3;;7;\n",
        "AM peak\nO/D,3,1,2,Total\n1,0,0,10.5,10.5\n2,1200,4,0,1204\n3,0,0,7,7\nTotal,1,1,1,1\n",
        ",Destination,,\nOrigin,1,2,3\n1,0,10.5,0\n2,4,0,1200\n3,0,7,0\n",
        '"1" "2" "3"\n"1" 0 10.5 0\n"2" 4 0 1200\n"3" 0 7 0\n',
        ",1,2,3,9\n1,0,10.5,0,0\n2,4,0,1200,0\n3,0,7,0,0\n",
        "origin,destination,Trips\n1,2,10.5\n2,1,4\n2,3,1200\n3,2,7\n",
        "volume;from;to\n10,5;1;2\n4;2;1\n1 200;2;3\n7;3;2\n",
    ],
)
def test_texts(text):
    assert trips(rows_of(text)) == EXPECTED


def test_a_workbook_a_compressed_file_and_a_frame():
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [[None, 1, 2, 3], *([zone, *trips] for zone, trips in enumerate(CELLS, 1))]:
        book.active.append(row)
    book.save("od.xlsx")
    Path("od.tntp.gz").write_bytes(gzip.compress(TNTP.encode()))
    frame = pl.DataFrame(EXPECTED, ["from", "to", "cars"], orient="row")
    assert trips(mw.batch(ROADS, "od.xlsx", 1)) == EXPECTED
    assert trips(mw.batch(ROADS, "od.tntp.gz", 1)) == EXPECTED
    assert trips(mw.batch(ROADS, frame, 1, demand="cars")) == EXPECTED
    square = pytest.importorskip("pandas").DataFrame(CELLS, [1, 2, 3], ["1", "2", "3"])
    assert trips(mw.batch(ROADS, square.where(square > 0), 1)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("0,10.5,0\n4,0,1200\n0,7,0\n", 3),
        ("0,1,2,3\n1,0,10.5,0\n2,4,0,1200\n3,0,7,0\n", 4),
    ],
)
def test_what_may_be_pairs_stays_pairs(text, pairs):
    with pytest.warns(UserWarning, match="one pair a row.*matrix=True"):
        assert rows_of(text)["query"].n_unique() == pairs
    assert "demand" not in rows_of(text, matrix=False).columns
    assert trips(rows_of(text, matrix=True)) == EXPECTED


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["1,2,9\n2,3,9\n3,1,9\n", ",0,1\n0,1,2\n1,2,3\n2,3,1\n"])
def test_plain_pairs_raise_no_warning(text):
    assert rows_of(text).select("source", "target").rows() == [(1, 2), (2, 3), (3, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",1,2\n1,0,-3\n2,4,0\n", 'line 2, from "1" to "2": the demand is "-3"'),
        (",1,2\n1,0,3\n2,many,0\n", 'line 3, from "2" to "1": the demand is "many"'),
        (",1,9\n1,0,3\n9,4,0\n", 'line 2, from "1" to "9": the zone "9" is not a node'),
        (",1,2,2\n1,0,3,1\n2,4,0,0\n", 'two columns for the zone "2"'),
        ("from,to,trips\n1,2,3\n2,1,-1\n", 'line 3, column "trips": the demand is "-1"'),
        ("from,to,trips\n1,2,\n2,1,1\n", 'line 2, column "trips": the demand is empty'),
        (TNTP.replace("1:4", "1:-4"), "line 8, from 2 to 1: the demand is"),
        (TNTP.replace("1:4", "8:4"), 'line 8, from 2 to 8: the zone "8"'),
        (TNTP.replace("1:4", "1 4"), 'line 8: "1 4" is no entry'),
        (TNTP.replace("1:4", "3:4"), "line 9: the trips from 2 to 3 stand here again"),
    ],
)
def test_a_bad_cell_is_named(text, message):
    with pytest.raises(mw.InputError, match=message):
        rows_of(text, shares=True)


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("from,to,volume\n1,2,high\n", "no column of demand", 1),
        ("from,to,volume,trips\n1,2,3,4\n", '"trips" of od.txt, and not "volume"', 1),
        (",1,2\n1,5,3\n2,0,0\n", "diagonal of od.txt, with a demand of 5,", 1),
        (TNTP.partition("Origin 3")[0], "total of 1,221.5 trips.*1,214.5", 3),
    ],
)
def test_input_warnings(text, message, count):
    with pytest.warns(UserWarning, match=message):
        assert len(rows_of(text)) == count


def omx(change=lambda file: None):
    with pytest.importorskip("h5py").File("od.omx", "w") as file:
        file.create_dataset("data/cars", data=np.float32(CELLS)[::-1, ::-1], compression="gzip")
        file["lookup/taz"] = [3, 2, 1]
        change(file)
    return "od.omx"


def test_omx():
    assert trips(mw.batch(ROADS, omx(), 1)) == EXPECTED
    omx(lambda file: file.update({"data/vans": CELLS, "lookup/text": [b"1", b"2", b"3"]}))
    with pytest.raises(mw.InputError, match='matrices "cars", "vans"; choose with demand='):
        mw.batch(ROADS, "od.omx", 1)
    with pytest.raises(mw.InputError, match='"taz", "text"; choose with lookup='):
        mw.batch(ROADS, "od.omx", 1, demand="vans")
    assert trips(mw.batch(ROADS, "od.omx", 1, demand="vans", lookup="text")) == EXPECTED


def test_omx_that_is_refused():
    h5py = pytest.importorskip("h5py")
    virtual = h5py.VirtualLayout((3, 3), "f8")
    virtual[:] = h5py.VirtualSource("other.h5", "cars", (3, 3))
    for change, message in [
        (lambda f: f.update({"data/x": h5py.ExternalLink("other.h5", "cars")}), "not followed"),
        (lambda f: f.create_dataset("data/x", (3, 3), "f8", external="raw"), "not followed"),
        (lambda f: f.create_virtual_dataset("data/x", virtual), "not followed"),
        (lambda f: f.create_dataset("data/x", (10**6,) * 2, "f8", chunks=True), "limit is 10,000"),
        (lambda f: f.update({"data/x": -np.eye(3)[::-1]}), 'from "3" to "1": the demand is -1'),
    ]:
        with pytest.raises(mw.InputError, match=message):
            mw.batch(ROADS, omx(change), 1, demand="x")
    Path("od.omx").write_text("no HDF5")
    with pytest.raises(mw.InputError, match="is not an OMX file"):
        mw.batch(ROADS, "od.omx", 1)


def test_carried_columns_stay_text_in_each_format():
    text = 'from,to,code,Weight,"a ""b"", c",trips\n1,2,007,=1+1,,2\n1,9,1.50,x,é,3\n'
    rows = rows_of(text, keep=True)
    assert rows.columns[13:] == ["format", "demand", "code", "query_Weight", 'a "b", c']
    assert [row[14:] for row in rows.rows()] == [(2, "007", "=1+1", None), (3, "1.50", "x", "é")]
    assert rows_of(text, keep="code").columns[14:] == ["demand", "code"]
    for name in ("rows.parquet", "rows.jsonl", "rows.csv"):
        rows_of(text, keep=True, output=name)
    assert pl.read_parquet("rows.parquet").equals(rows)
    assert [*map(json.loads, Path("rows.jsonl").read_text().splitlines())] == rows.to_dicts()
    header, first, _ = csv.reader(Path("rows.csv").read_text("utf-8").splitlines())
    assert (header, first[14:]) == (rows.columns, ["2.0", "007", "'=1+1", ""])


def test_names_and_snapping_distances():
    places = enumerate(["Mill", "Ford", "Inn"], 1)
    nodes = "".join(f'node [ id {n} label "{name}" x {100 * n - 100} y 0 ] ' for n, name in places)
    Path("roads.gml").write_text(
        f"graph [ {nodes} edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"
    )
    graph = mw.read_graph("roads.gml")
    rows = rows_of("from_x,from_y,to_x,to_y\n3,4,200,12\n,,100,0\n", graph)
    assert rows.columns[14:] == ["source_name", "target_name", "source_distance", "target_distance"]
    assert [row[14:] for row in rows.rows()] == [("Mill", "Inn", 5, 12), (None, "Ford", None, 0)]
    assert trips(rows_of(",Mill,Inn\nMill,0,2\nInn,0,0\n", graph)) == [(1, 3, 2)]
