"""The files in 599de31/ were written by the release of that commit, from `examples/`.

Its unfinished batches were stopped after five of eight queries. Never write these files again: a
test that fails here means that something a user stored no longer opens, or has changed its meaning.
"""

import json
import shutil
from pathlib import Path

import pyogrio
import pytest

import manyways as mw

EXAMPLES = Path(__file__).parents[2] / "examples"
PAIRS = [(f"8Av/{42 + row}St", f"5Av/{50 - row}St") for row in range(8)]
BATCHES = {
    "quick.csv": {"quick": True},
    "disjoint.jsonl": {"problem": "disjoint", "by": "nodes"},
    "loaded.csv": {"demand": "trips", "loads": "loads.csv", "turn_cost": 5},
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "599de31", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def midtown():
    return mw.read_graph(EXAMPLES / "midtown.csv", nodes=EXAMPLES / "midtown-nodes.csv")


def save_routes(path):
    mw.routes(midtown(), "8Av/44St", "6Av/46St", k=2, stretch=1.1).save(path)


def test_a_saved_graph_keeps_its_rules_and_its_index():
    saved, read = mw.read_graph("town.mwg"), mw.read_graph(EXAMPLES / "town.osm").prepared()
    assert saved.edge_table().equals(read.edge_table())
    assert mw.batch(saved, "trips.csv", 3).equals(mw.batch(read, "trips.csv", 3))


@pytest.mark.parametrize("extension", ["json", "geojson"])
def test_results_in_json_keep_their_fields(extension):
    save_routes(f"now.{extension}")
    then, now = (json.loads(Path(f"{name}.{extension}").read_text()) for name in ("routes", "now"))
    assert now == then


def test_results_in_tables_keep_their_columns():
    save_routes("now.csv")
    assert Path("now.csv").read_bytes() == Path("routes.csv").read_bytes()
    save_routes("now.gpkg")
    layers = pyogrio.list_layers("routes.gpkg").tolist()
    assert pyogrio.list_layers("now.gpkg").tolist() == layers
    for layer, _ in layers:
        then, now = (pyogrio.read_dataframe(f"{one}.gpkg", layer) for one in ("routes", "now"))
        assert now.equals(then)


@pytest.mark.parametrize("folder", [".", "finished"])
@pytest.mark.parametrize("name", BATCHES)
def test_a_batch_resumes(name, folder):
    expected = {path.name: path.read_bytes() for path in Path("finished").iterdir()}
    graph, queries = midtown(), PAIRS
    if "loads" in BATCHES[name]:
        graph, queries = mw.read_graph(EXAMPLES / "town.osm"), "trips.csv"
    mw.batch(graph, queries, 2, output=Path(folder, name), resume=True, **BATCHES[name])
    assert Path(folder, name).read_bytes() == expected[name]
    if "loads" in BATCHES[name]:
        assert Path("loads.csv").read_bytes() == expected["loads.csv"]
