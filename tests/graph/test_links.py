"""Link tables: each convention, in every container, against arcs that are written out here."""

import csv
import io
import pickle
import random

import networkx as nx
import pandas as pd
import polars as pl
import pytest

import manyways as mw

# Row 0 runs both ways, row 1 from 2 to 3, row 2 from 1 to 3 against its columns, row 3 both ways.
MIXED = {
    (1, 2): (4, 0),
    (2, 1): (4, 0),
    (2, 3): (1, 1),
    (1, 3): (9, 2),
    (3, 4): (2, 3),
    (4, 3): (2, 3),
}
UNEVEN = MIXED | {(2, 1): (7, 0)}
OSMNX = {(1, 2): (4, 0), (2, 1): (4, 1), (2, 3): (1, 2)}
# Spaces stand for line ends.
WRITTEN = {
    "pgRouting": "id,source,target,cost,reverse_cost 7,1,2,4,7 8,2,3,1,-1 9,3,1,-1,9 6,3,4,2,2",
    "pgRouting, loud": "Source,Target,COST,ReverseCost 1,2,4,7 2,3,1, 3,1,-9,9 3,4,2,2",
    "osm2pgrouting": "source,target,cost,reverse_cost,cost_s,reverse_cost_s,oneway "
    "1,2,1,1,4,7,NO 2,3,1,-1,1,-1,YES 3,1,-1,1,-9,9,REVERSED 3,4,1,1,2,2,UNKNOWN",
    "AequilibraE": "link_id,a_node,b_node,direction,time_ab,time_ba "
    "5,1,2,0,4,7 6,2,3,1,1, 7,3,1,-1,,9 8,3,4,0,2,2",
    "TransCAD": "From,To,Dir,AB_Time,BA_Time 1,2,0,4,7 2,3,1,1, 3,1,-1,,9 3,4,0,2,2",
    "GMNS": "link_id,from_node_id,to_node_id,Directed,dir_flag,length "
    "5,1,2,FALSE,0,4 6,2,3,,-1,1 7,1,3,1,1,9 8,3,4,f,1,2",
    "oneway": "from,to,length,One-Way 1,2,4,no 2,3,1,Yes 3,1,9,-1 3,4,2,",
    "oneway, numbers": "from,to,length,oneway 1,2,4,0 2,3,1,1 3,1,9,-1 3,4,2,",
    "oneway, German": "from,to,length,oneway 1,2,4,FALSCH 2,3,1,WAHR 1,3,9,WAHR 3,4,2,FALSCH",
    "Geofabrik": "from,to,length,oneway 1,2,4,B 2,3,1,F 3,1,9,T 3,4,2,B",
    "Esri": "from,to,length,ONEWAY 1,2,4, 2,3,1,FT 3,1,9,TF 3,4,2, 4,1,1,N",
    "OSMnx": "u,v,key,oneway,length 1,2,0,False,4 2,1,0,False,4 2,3,0,True,1",
    "OSMnx, renamed": "source,target,oneway,length 1,2,False,4 2,1,False,4 2,3,True,1",
}


def case(name):
    """The text, the column of weights and the arcs."""
    text = WRITTEN[name].replace(" ", "\n") + "\n"
    weight = next(name for name in ("cost_s", "cost", "time", "length") if name in text.lower())
    return text, weight, OSMNX if "OSMnx" in name else MIXED if weight == "length" else UNEVEN


TABLES = {name: case(name) for name in WRITTEN}
ONEWAY = TABLES["oneway"][0]


@pytest.fixture
def read(tmp_path):
    def read(text, kind="csv", **keywords):
        frame, path = pd.read_csv(io.StringIO(text)), tmp_path / f"links.{kind}"
        if kind == "pandas":
            return mw.Graph(frame, **keywords)
        if kind == "polars":
            return mw.Graph(pl.read_csv(text.encode()), **keywords)
        if kind == "csv":
            path.write_text(text)
        elif kind == "mwg":
            read(text).save(path)
        else:
            getattr(frame, "to_excel" if kind == "xlsx" else "to_parquet")(path, index=False)
        return mw.read_graph(path, **keywords)

    return read


def arcs_of(graph, weight):
    """Each pair of nodes that one arc joins, with its weight and id."""
    found = {}
    for pair in [(u, v) for u in range(1, 5) for v in range(1, 5) if u != v]:
        try:
            result = mw.paths(graph, *pair, 9, weight=weight, stretch=float("inf"))
        except mw.ManywaysError:
            continue
        for path in result:
            if len(path.edges) == 1:
                assert pair not in found
                found[pair] = path.weight, *path.edge_ids.tolist()
    return found


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet", "pandas", "polars", "mwg"])
@pytest.mark.parametrize("name", TABLES)
def test_a_convention_gives_its_arcs(read, name, kind):
    text, weight, arcs = TABLES[name]
    assert arcs_of(read(text, kind), weight) == arcs
    assert arcs_of(read(text, kind, directed=True), weight) == arcs


@pytest.mark.parametrize("kind", ["csv", "pandas"])
@pytest.mark.parametrize("name", ["pgRouting", "AequilibraE", "GMNS", "oneway"])
def test_undirected_makes_an_edge_of_each_row(read, name, kind):
    text, weight, _ = TABLES[name]
    edges = {(1, 2): (4, 0), (2, 3): (1, 1), (1, 3): (9, 2), (3, 4): (2, 3)}
    both = edges | {pair[::-1]: value for pair, value in edges.items()}
    assert arcs_of(read(text, kind, directed=False), weight) == both


@pytest.mark.parametrize("kind", ["csv", "pandas", "mwg"])
@pytest.mark.parametrize("name", ["pgRouting", "AequilibraE", "GMNS", "oneway"])
def test_trees_matchings_and_cuts_take_a_link_table(read, name, kind):
    text, weight, _ = TABLES[name]
    graph = pickle.loads(pickle.dumps(read(text, kind)))
    trees = mw.spanning_trees(graph, 3, weight=weight, stretch=9)
    assert [tree.edge_ids.tolist() for tree in trees] == [[0, 1, 3], [1, 2, 3], [0, 2, 3]]
    assert "became 4 undirected edges" in trees.notes[0]
    assert mw.matchings(graph, 1, weight=weight, maximize=False)[0].edge_ids.tolist() == [0, 3]
    assert mw.min_cuts(graph, 1, weight=weight)[0].edge_ids.tolist() == [3]
    assert mw.min_cuts(graph, 1, 1, 3, weight=weight)[0].edge_ids.tolist() == [1, 2]


def test_a_table_without_one_way_rows_stays_undirected(read):
    text = "from,to,length,oneway\n1,2,4,no\n2,3,1,no\n"
    assert not read(text).directed
    assert arcs_of(read(text, directed=True), None)[3, 2] == (1, 1)


def test_a_frame_needs_no_graph_around_it():
    edges = pd.read_csv(io.StringIO(TABLES["OSMnx"][0])).set_index(["u", "v", "key"])
    assert mw.paths(edges, 2, 1, 1)[0].edges == [(2, 1, 0)]
    with pytest.raises(mw.NoSolutionError):
        mw.paths(edges, 3, 2, 1)


def test_an_unknown_direction_is_refused(read):
    with pytest.raises(mw.InputError, match=r'"maybe".*from 2 to 3.*directed=False'):
        read("from,to,oneway\n1,2,no\n2,3,maybe\n")
    with pytest.raises(mw.InputError, match=r'"direction".* 2 for'):
        read("a_node,b_node,direction\n1,2,0\n2,3,2\n")


def test_weights_may_come_by_row_and_results_show_the_direction_taken(read):
    assert mw.paths(read(ONEWAY), 2, 1, 1, weight=[5, 6, 7, 8]).best_weight == 5
    rows = mw.paths(read(TABLES["pgRouting"][0]), 2, 1, 1).to_pandas()
    assert rows[["edge_id", "from", "to", "cost", "id"]].values.tolist() == [[0, 2, 1, 7, 7]]


def test_the_ends_of_rows_keep_their_coordinates(read):
    graph = read("from,to,oneway,length,x1,y1,x2,y2\na,b,no,1,0,0,9,0\nb,c,yes,1,9,0,9,9\n")
    assert [graph.nearest(*point) for point in [(0, 0), (9, 0)]] == ["a", "b"]


def test_lima_matches_networkx(shared):
    path, roads = shared / "data" / "lima" / "link.csv", nx.MultiDiGraph()
    with path.open() as file:
        rows = list(csv.DictReader(file))
    arcs = [(int(row["from_node_id"]), int(row["to_node_id"])) for row in rows]
    roads.add_weighted_edges_from(
        (*arc, float(row["length"])) for arc, row in zip(arcs, rows, strict=True)
    )
    graph, draw = mw.read_graph(path), random.Random(1)
    nodes = sorted(max(nx.strongly_connected_components(roads), key=len))
    for _ in range(100):
        pair = draw.sample(nodes, 2)
        result = mw.routes(graph, *pair, 3)
        assert result.best_weight == pytest.approx(nx.dijkstra_path_length(roads, *pair))
        for route in result:
            assert [arcs[row] for row in route.edge_ids] == [edge[:2] for edge in route.edges]
