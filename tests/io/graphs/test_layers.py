import json
import os
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import Geod
from shapely import LineString, MultiLineString, Point

import manyways as mw
from manyways.graph.graph import network_of
from tests.support.switches import files

pytestmark = pytest.mark.filterwarnings("ignore:The lines of")
FORMATS = ("frame", ".gpkg", ".shp", ".zip", ".geojson", ".parquet", ".mwg")
VRT = '<OGRVRTDataSource><OGRVRTLayer name="roads"><SrcDataSource relativeToVRT="1">roads.gpkg'
VRT += "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"


def place(node):
    return 10 + node % 4 / 100, 60 + node // 4 / 200


def town():
    """A grid of bent streets, of which some are one-way."""
    random = np.random.default_rng(1)
    pairs = [(n, n + 1) for n in range(16) if n % 4 < 3] + [(n, n + 4) for n in range(12)]
    ends = np.array([[place(u), place(v)] for u, v in pairs])
    bends = ends.mean(axis=1) + random.uniform(-1e-3, 1e-3, (len(pairs), 2))
    lines = shapely.linestrings(np.stack([ends[:, 0], bends, ends[:, 1]], axis=1))
    columns = {"code": "007", "day": "2020-01-02", "oneway": ["no", "yes", "no", "-1"] * 6}
    return gpd.GeoDataFrame(columns, geometry=lines, crs=4326), pairs


def plane(*lines, **columns):
    shapes = [LineString(line) if isinstance(line, list) else line for line in lines]
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=32632)
    return frame.set_geometry(frame.translate(500_000, 5_000_000))


def stored(frame, kind, folder):
    path = folder / f"roads{kind}"
    if kind == ".parquet":
        frame.to_parquet(path)
    elif kind == ".mwg":
        mw.Graph(frame).save(path)
    elif kind == ".zip":
        frame.to_file(folder / "inner.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for file in folder.glob("inner.*"):
                archive.write(file, f"data/{file.name}")
    else:
        frame.to_file(path)
    return path


def opened(frame, kind, folder):
    return mw.Graph(frame) if kind == "frame" else mw.read_graph(stored(frame, kind, folder))


@pytest.mark.parametrize("has_ids", [False, True])
@pytest.mark.parametrize("crs", [4326, 3857, 25832])
@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_and_system_gives_the_same_routes(kind, crs, has_ids, tmp_path):
    frame, pairs = town()
    peer = nx.DiGraph()
    for row, (u, v) in enumerate(pairs):
        metres = Geod(ellps="WGS84").geometry_length(frame.geometry[row])
        arcs = {"yes": [(u, v)], "-1": [(v, u)], "no": [(u, v), (v, u)]}[frame.oneway[row]]
        peer.add_edges_from(arcs, length=metres, row=row)
    if has_ids:
        frame[["from_node", "to_node"]] = pairs
    frame = frame.to_crs(crs)
    graph = opened(frame, kind, tmp_path)
    assert (graph.num_nodes, graph.num_edges) == (16, peer.number_of_edges())
    assert graph.edge_table().select("code", "day").row(0) == ("007", "2020-01-02")
    assert network_of(graph).units == {"length": "m"}

    ends = [graph.nearest(*place(node)[::-1]) for node in (14, 0)]
    result = mw.routes(graph, *ends, k=2, stretch=1.5, weight="length")
    expected = mw.routes(peer, 14, 0, k=2, stretch=1.5)
    assert result.best_weight == pytest.approx(nx.dijkstra_path_length(peer, 14, 0, "length"))
    rows = [[peer.edges[edge]["row"] for edge in route.edges] for route in expected]
    assert [route.edge_ids.tolist() for route in result] == rows

    result.save(tmp_path / "out.gpkg")
    back = gpd.read_file(tmp_path / "out.gpkg")
    assert back.crs.to_epsg() == crs
    assert [json.loads(ids) for ids in back.edge_ids] == rows
    for line, walked in zip(back.geometry, rows, strict=True):
        assert line.hausdorff_distance(frame.geometry[walked].union_all()) < 1e-8
        assert len(line.coords) == 2 * len(walked) + 1
    assert back.to_crs(4326).geometry[0].coords[0] == pytest.approx(place(14))
    result.save(tmp_path / "out.geojson")
    degrees = gpd.read_file(tmp_path / "out.geojson").geometry
    assert degrees.geom_equals_exact(back.to_crs(4326).geometry, 1e-8).all()


def test_turns_and_pictures_do_not_depend_on_the_system(tmp_path):
    frames = [town()[0].drop(columns="oneway").to_crs(crs) for crs in (4326, 3857, 3035)]
    results = [mw.routes(frame, 0, 15, k=1, turn_cost=500) for frame in frames]
    assert [r.best_weight for r in results] == pytest.approx([results[0].best_weight] * 3)
    assert results[0].best_weight > mw.routes(frames[0], 0, 15, k=1).best_weight
    results[2].save(tmp_path / "map.svg")
    assert "schematic" not in (tmp_path / "map.svg").read_text()
    graph = results[2][0].to_networkx()
    assert all(10 <= line.centroid.x < 10.1 for *_, line in graph.edges(data="geometry"))


def test_long_lines_are_geodesics():
    line = LineString([(179, 10), (-170, 40), (-170.001, 40)])
    length = mw.Graph(gpd.GeoDataFrame(geometry=[line], crs=4326)).edge_table()["length"][0]
    assert length == pytest.approx(Geod(ellps="WGS84").geometry_length(line), rel=1e-9)


def test_tolerance_closes_gaps_in_metres():
    frame = plane([(0, 0), (100, 0)], [(100.4, 0), (200, 0)]).to_crs(4326)
    with pytest.warns(UserWarning, match="4 loose ends and 2 connected pieces"):
        mw.Graph(frame, tolerance=0.3)
    with pytest.warns(UserWarning, match="2 loose ends and 1 connected piece"):
        assert mw.Graph(frame, tolerance=0.5).num_nodes == 3
    for wrong in (-1, "1", np.nan, True):
        with pytest.raises(mw.InputError, match="tolerance must be"):
            mw.Graph(frame, tolerance=wrong)


def test_parts_are_one_edge_unless_a_junction_or_gap_parts_them():
    chain = MultiLineString([[(0, 0), (30, 0)], [(30, 0), (100, 0)]])
    assert mw.Graph(plane(chain, cost=[10])).edge_table()["cost"].to_list() == [10]
    with pytest.warns(UserWarning, match="parts of 1 feature"):
        graph = mw.Graph(plane(chain, [(30, 0), (30, 9)], cost=[10, 1], lanes=[2, 1]))
    table = graph.edge_table()
    assert table["cost"].to_list() == pytest.approx([3, 7, 1])
    assert table.select("lanes", "feature").rows() == [(2, 0), (2, 0), (1, 1)]
    assert mw.paths(graph, 0, 3, k=1).best_weight == pytest.approx(4)


def test_uncertain_columns_are_nodes_only_if_the_lines_agree():
    frame, pairs = town()
    numbers = frame.assign(from_left=np.arange(24) % 3, to_left=np.arange(24) % 5)
    assert mw.Graph(numbers).num_nodes == 16
    pair = plane([(0, 0), (1, 0)], [(1, 0), (2, 0)], lanes=[2, 2], speed=[30, 50])
    assert {"lanes", "speed"} < set(mw.Graph(pair).columns)
    frame[["FNODE_", "TNODE_"]] = np.array(pairs) + 100
    assert mw.Graph(frame).nearest(*place(5)[::-1]) == 105
    with pytest.warns(UserWarning, match="were taken for nodes"):
        mw.Graph(numbers.rename(columns={"from_left": "from", "to_left": "to"}))


def test_lines_drawn_against_their_rows_place_the_nodes_rightly():
    frame, pairs = town()
    frame[["u", "v"]] = pairs
    frame.loc[::3, "geometry"] = frame.geometry[::3].reverse()
    assert np.allclose(network_of(frame).coordinates, [place(node) for node in range(16)])


@pytest.mark.parametrize("kind", ["frame", ".parquet"])
def test_a_table_of_edges_keeps_its_default_weight_and_its_gaps(kind, tmp_path):
    frame = plane([(0, 0), (100, 0)], [(100, 0), (200, 0)], u=[1, 2], v=[2, 3])
    with pytest.warns(UserWarning, match='weight="length"'):
        assert mw.paths(opened(frame, kind, tmp_path), 1, 3, k=1).best_weight == 2
    frame["cost"] = [4, 5]
    assert mw.paths(opened(frame, kind, tmp_path), 1, 3, k=1).best_weight == 9
    with pytest.warns(UserWarning, match="lines are not used"):
        mislabelled = opened(frame.set_crs(4326, allow_override=True), kind, tmp_path)
    assert mw.paths(mislabelled, 1, 3, k=1).best_weight == 9
    for gaps in ([1], [0, 1]):
        frame.loc[gaps, "geometry"] = None
        assert mw.paths(opened(frame, kind, tmp_path), 1, 3, k=1).best_weight == 9


def test_without_a_system_lengths_are_plain():
    frame = gpd.GeoDataFrame(geometry=[LineString([(0, 0), (3, 4)])])
    with pytest.warns(UserWarning, match="no reference system"):
        assert mw.paths(frame, 0, 1, k=1).best_weight == 5


def test_layers_are_chosen_and_listed(tmp_path):
    frame, path = town()[0], tmp_path / "a!b.gpkg"
    plain = tmp_path / "plain.gpkg"
    plane(Point(0, 0)).to_file(plain, layer="stops")
    frame.to_file(plain, layer="roads")
    assert mw.read_graph(plain).num_nodes == 16
    frame[:1].to_file(plain, layer="rails")
    plain.rename(path)
    assert mw.read_graph(path, layer="rails").num_nodes == 2
    for layer, words in ((None, '"rails"'), ("stops", "is a Point"), ("x", 'no layer "x"')):
        with pytest.raises(mw.InputError, match=words):
            mw.read_graph(path, layer=layer)
    for option in ({"layer": "roads"}, {"tolerance": 1}):
        with pytest.raises(mw.InputError, match="no layer"):
            mw.read_graph("examples/midtown.csv", **option)


@pytest.mark.parametrize("kind", FORMATS[:-1])
def test_what_is_no_line_is_named(kind, tmp_path):
    second = 2 if kind == ".gpkg" else 1
    with pytest.raises(mw.InputError, match=f"feature {second} .*empty"):
        opened(plane([(0, 0), (1, 0)], None, name=["a", "b"]), kind, tmp_path)
    with pytest.raises(mw.InputError, match="is a Polygon"):
        opened(plane(Point(0, 0).buffer(1), name=["a"]), kind, tmp_path)


@pytest.mark.parametrize("suffix", [".prj", ".dbf", ".shx"])
def test_a_shapefile_needs_its_other_files(suffix, tmp_path):
    path = stored(town()[0], ".shp", tmp_path)
    other = path.with_suffix(suffix)
    other.write_bytes(other.read_bytes()[:-70])
    with pytest.raises(mw.InputError):
        mw.read_graph(path)
    other.unlink()
    with pytest.raises(mw.InputError, match=f'lacks "roads{suffix}"'):
        mw.read_graph(path)


@pytest.mark.parametrize("kind", [".vrt", ".gpkg", ".shp", ".geojson", ".json", ".zip"])
def test_references_are_not_followed(kind, tmp_path):
    stored(town()[0], ".gpkg", tmp_path)
    path = tmp_path / f"other{kind}"
    path.write_text(VRT)
    if kind == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for suffix in (".shp", ".shx", ".dbf", ".prj"):
                archive.writestr(f"roads{suffix}", VRT)
    with pytest.raises(mw.InputError, match=r"does not begin|not in a format"):
        mw.read_graph(path)


def test_other_ways_out_of_a_file_are_refused(tmp_path):
    path = stored(town()[0], ".gpkg", tmp_path)
    for name in (f"file://{path}", f"/vsizip/{path}"):
        with pytest.raises(mw.InputError, match="no local file"):
            mw.read_graph(name)
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIRTUAL TABLE words USING fts5(word)")
    with pytest.raises(mw.InputError, match='virtual table "words"'):
        mw.read_graph(path)
    path = stored(town()[0].to_crs(3857), ".geojson", tmp_path)
    document = json.loads(path.read_text())
    link = {"type": "link", "properties": {"href": "roads.prj"}}
    for crs, words in ((link, "by its code"), (None, "no place in")):
        path.write_text(json.dumps(document | {"crs": crs}))
        with pytest.raises(mw.InputError, match=words):
            mw.read_graph(path)


@pytest.mark.parametrize(
    ("limit", "kind"),
    [
        ("features", ".gpkg"),
        ("vertices", ".geojson"),
        ("unzipped layer", ".zip"),
    ],
)
def test_sizes_are_limited(limit, kind, tmp_path, switch):
    switch(files.with_limit(limit, 20))
    with pytest.raises(mw.InputError, match="the limit is 20;"):
        opened(town()[0], kind, tmp_path)


def test_trees_and_points_go_to_a_geopackage(tmp_path):
    frame, path = town()[0].drop(columns="oneway").to_crs(3857), tmp_path / "out.gpkg"
    result = mw.spanning_trees(frame, k=2, stretch=1.2)
    result.save(path)
    for shape, tree in zip(gpd.read_file(path).geometry, result, strict=True):
        assert shape.equals(frame.geometry[tree.edge_ids].union_all())
    assert pyogrio.read_info(path)["layer_metadata"]["manyways_format"] == "1"
    mw.disperse(pd.DataFrame({"lon": [1, 2, 9], "lat": [5, 5, 5]}), k=2).save(path)
    assert sorted(gpd.read_file(path).geometry.x) == [1, 9]
    with pytest.raises(mw.InputError, match="no coordinates"):
        mw.paths(nx.path_graph(2), 0, 1, k=1).save(path)


@pytest.mark.skipif("MANYWAYS_DATA" not in os.environ, reason="needs MANYWAYS_DATA")
@pytest.mark.parametrize(
    ("name", "layer", "counts"),
    [("momepy-tests.gpkg", "network", (49, 61)), ("anaheim.geojson", None, (416, 914))],
)
def test_published_layers(name, layer, counts):
    graph = mw.read_graph(Path(os.environ["MANYWAYS_DATA"], "data", name), layer=layer)
    assert (graph.num_nodes, graph.num_edges) == counts
