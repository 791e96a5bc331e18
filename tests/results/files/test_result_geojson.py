import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import manyways as mw
from manyways.cli.app import app
from manyways.graph.graph import network_of
from tests.support.switches import files

PLACES = [[24, 60], [25, 60], [26, 61]]


def street(places=PLACES, geographic=True):
    """0 - 1 - 2, with the first edge bent and stored against that direction."""
    shapes = ["LINESTRING (25 60, 24.5 60.1, 24 60)", None]
    network = network_of(mw.Graph.from_edges([1, 1], [0, 2], weight=[3, 4], geometry=shapes))
    return mw.Graph(replace(network, coordinates=np.array(places, float), geographic=geographic))


@pytest.fixture
def features(tmp_path):
    def written(result):
        result.save(tmp_path / "x.geojson")
        found = json.loads((tmp_path / "x.geojson").read_text())
        assert (found["type"], found["format"]) == ("FeatureCollection", 1)
        return found["features"]

    return written


@pytest.mark.parametrize("step", [1, -1])
def test_a_route_is_one_line_in_travel_direction(features, step):
    result = mw.routes(street(), *(0, 2)[::step], 1)
    [feature] = features(result)
    line = [[24, 60], [24.5, 60.1], [25, 60], [26, 61]][::step]
    assert feature["geometry"] == {"type": "LineString", "coordinates": line}
    assert (feature["properties"]["weight"], feature["properties"]["optimal"]) == (7, True)
    assert result.to_networkx().nodes[2] == {"x": 26, "y": 61}


def test_a_tree_is_many_lines_and_the_empty_path_a_valid_one(features):
    lines = [[[25, 60], [24.5, 60.1], [24, 60]], [[25, 60], [26, 61]]]
    [tree] = features(mw.spanning_trees(street(), 1))
    assert tree["geometry"] == {"type": "MultiLineString", "coordinates": lines}
    assert features(mw.paths(street(), 2, 2, 1))[0]["geometry"]["coordinates"] == [[26, 61]] * 2


def test_a_line_is_cut_at_the_antimeridian(features):
    [path] = features(mw.paths(street([[0, 0], [170, 0], [-170, 10]]), 1, 2, 1))
    assert path["geometry"]["coordinates"] == [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]


def test_points(features):
    points = pd.DataFrame({"Lat": [60, 61, 65], "Lon": [24, 24, 24]})
    shapes = [feature["geometry"] for feature in features(mw.disperse(points, 2))]
    assert shapes == [{"type": "Point", "coordinates": [24, lat]} for lat in (60, 65)]
    for wrong in (points * 2, points.to_numpy()):
        with pytest.raises(mw.InputError, match="longitudes and latitudes"):
            features(mw.disperse(wrong, 2))


def run(graph, output):
    with files.reading_as(graph):
        return CliRunner().invoke(app, ["paths", "g.csv", "--from", "0", "--to", "2", "-o", output])


def test_missing_coordinates_are_reported(features, tmp_path):
    graph = street([*PLACES[:2], [np.nan, np.nan]])
    with pytest.warns(UserWarning, match="without longitude"):
        [path] = features(mw.paths(graph, 0, 2, 1))
    assert path["properties"]["unplaced_edge_ids"] == [1]
    assert path["geometry"]["coordinates"][-1] == [25, 60]
    with pytest.warns(UserWarning, match="without longitude"):
        assert features(mw.paths(graph, 2, 2, 1))[0]["geometry"] is None
    assert "Note: The map lacks" in run(graph, str(tmp_path / "y.geojson")).stderr


@pytest.mark.parametrize("graph", [street(geographic=False), mw.Graph.from_edges([0], [2])])
def test_without_degrees_the_solver_does_not_run(graph, monkeypatch, tmp_path):
    monkeypatch.setattr(mw, "paths", lambda *_, **__: pytest.fail("The solver ran."))
    done = run(graph, str(tmp_path / "x.geojson"))
    assert (done.exit_code, "--nodes" in done.stderr, [*tmp_path.iterdir()]) == (2, True, [])
