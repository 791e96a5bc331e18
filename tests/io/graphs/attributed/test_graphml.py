import gzip

import igraph
import networkx as nx
import numpy as np
import pytest

import manyways as mw
from manyways.graph.geometry import edge_lines
from manyways.graph.graph import network_of
from tests.support.switches import files

NODES = '<node id="a"/><node id="b"/>'
EDGE = '<edge source="a" target="b"/>'
YED = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key for="node" id="d0" yfiles.type="nodegraphics"/>
<key for="edge" id="d1" yfiles.type="edgegraphics"/>
<key for="edge" id="d2" attr.name="cost" attr.type="int"><default>7</default></key>
<graph edgedefault="directed" id="G">
<node id="n0"><data key="d0"><y:ShapeNode><y:Geometry x="1.5" y="2"/>
  <y:NodeLabel>R&amp;D<y:LabelModel> <y:Smart/></y:LabelModel></y:NodeLabel>
</y:ShapeNode></data></node>
<node id="n1"><graph id="n1:"><node id="n1::n0"/>
  <edge id="e0" source="n0" target="n1::n0"><data key="d2"><![CDATA[3]]></data></edge>
</graph></node>
<edge id="e1" source="n1" target="n0"><data key="d1">
  <y:Line><y:EdgeLabel>back</y:EdgeLabel></y:Line></data></edge>
</graph></graphml>
"""


def document(body, keys="", default="undirected"):
    return f'<graphml>{keys}\n<graph edgedefault="{default}">\n{body}</graph></graphml>'


@pytest.fixture
def read(tmp_path):
    def read(content, name="g.graphml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return network_of(mw.read_graph(tmp_path / name))

    return read


def edges(network):
    return network.named_edges(np.arange(network.num_edges))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("named", [False, True])
def test_what_networkx_writes_comes_back(read, kind, named):
    graph = kind()
    graph.add_weighted_edges_from([("007", "<é>", 1), ("007", "<é>", 2.125), ("NA", "NA", 1e-9)])
    network = read("\n".join(nx.generate_graphml(graph, named_key_ids=named)), "g.xml")
    assert network.directed == graph.is_directed()
    assert edges(network) == list(graph.edges)
    assert network.columns["weight"].tolist() == [w for *_, w in graph.edges(data="weight")]


def test_what_igraph_writes_comes_back(tmp_path):
    graph = igraph.Graph.TupleList([("a", "b", 2), ("b", "c", 0.5)], weights=True)
    graph.write_graphmlz(str(tmp_path / "g.graphmlz"))
    best = mw.paths(mw.read_graph(tmp_path / "g.graphmlz"), "a", "c", 1)[0]
    assert (best.nodes, best.weight) == (["n0", "n1", "n2"], 2.5)


def test_yed_has_groups_drawings_and_defaults(read):
    network = read(YED)
    assert edges(network) == [("n0", "n1::n0"), ("n1", "n0")]
    assert network.coordinates[network.node("R&D", "source")].tolist() == [1.5, 2]
    columns = {name: values.tolist() for name, values in network.columns.items()}
    assert columns == {"cost": [3, 7], "label": ["", "back"], "id": ["e0", "e1"]}


def test_edges_may_state_their_direction(read):
    assert read(document(NODES + EDGE.replace("/>", ' directed="true"/>'))).directed


@pytest.mark.parametrize(
    ("crs", "values", "point", "geographic"),
    [
        ("epsg:4326", {"x": "8.5", "y": "47"}, [8.5, 47], True),
        ("+proj=longlat +ellps=WGS84", {"x": "8.5", "y": "47"}, [8.5, 47], True),
        ("", {"x": "8.5", "y": "47"}, [8.5, 47], False),
        ('PROJCRS["a",ID["EPSG",4326]]', {"x": "8.5", "y": "47"}, [8.5, 47], False),
        ("EPSG:32632", {"x": "4e5", "y": "5e6"}, [4e5, 5e6], False),
        ("EPSG:32632", {"x": "4e5", "y": "5e6", "lon": "8.5", "lat": "47"}, [8.5, 47], True),
    ],
)
def test_only_degrees_count_as_degrees(read, crs, values, point, geographic):
    graph = nx.MultiDiGraph(crs=crs)
    graph.add_node(1, **values)
    for network in (read("\n".join(nx.generate_graphml(graph))), network_of(graph)):
        assert (network.coordinates.tolist(), network.geographic) == ([point], geographic)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1250", "iso-8859-2"])
def test_the_declared_encoding_is_used(read, encoding):
    content = f'<?xml version="1.0" encoding="{encoding}"?>' + document('<node id="Łódź"/>')
    assert read(content.encode(encoding)).labels[0] == "Łódź"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + document(""), "line 1: the DOCTYPE"),
        ('<!DOCTYPE graphml SYSTEM "g.dtd">' + document('<node id="a&b;"/>'), "undefined entity"),
        (document("<a>" * 200), "line 3: elements nest more than 100"),
        (document(NODES + EDGE)[:-3], "line 3: the XML is damaged or cut off"),
        (document(EDGE), 'line 3: no node has the id "a"'),
        (document(NODES + NODES), 'line 3: the id "a" is also'),
        (document(NODES + '<edge source="a"/>'), "line 3: this edge has no target"),
        (document(NODES + EDGE + EDGE.replace("/>", ' directed="1"/>')), "are mixed"),
        (document("<hyperedge/>"), "line 3: a <hyperedge>"),
        (document("</graph><graph>"), "line 3: this is a second graph"),
        (document("", default="both"), 'line 2: edgedefault is "both"'),
        (document("", f'<key id="a"><default>{"1" * 1001}</default></key>'), "the default is"),
        ("<graphml/>", "there is no <graph>"),
    ],
)
def test_a_wrong_file_is_refused(read, content, message):
    with pytest.raises(mw.InputError, match=f"^g.graphml.*{message}"):
        read(content)


def test_the_limit_on_tags_spares_long_files_and_values(read, switch):
    switch(files.with_limit("GraphML tag", 1000))
    switch(files.with_limit("GraphML block", 100))
    assert read(document(NODES + EDGE * 500 + f'<data key="a">{"a" * 9000}</data>')).num_edges
    with pytest.raises(mw.InputError, match="past the limit of 1,000 bytes"):
        read(document(f'<node id="{"a" * 9000}"/>'))


def test_xml_that_unpacks_out_of_proportion_is_refused(read, switch):
    switch(files.with_limit("small XML", 1000))
    assert read(gzip.compress(document(NODES + EDGE * 100).encode())).num_edges == 100
    with pytest.raises(mw.InputError, match="more than 200 times its size"):
        read(gzip.compress(document(" " * 10**6).encode()))


@pytest.mark.parametrize("name", ["piedmont.graphml", "lowermanhattan.graphml"])
def test_routes_on_osmnx_files_are_as_long_as_in_networkx(shared, name):
    graph = mw.read_graph(shared / "data" / name)
    peer = nx.read_graphml(shared / "data" / name, node_type=int, force_multigraph=True)
    for *_, values in peer.edges(data=True):
        values["length"] = float(values["length"])
    source = min(max(nx.strongly_connected_components(peer), key=len))
    lengths = nx.single_source_dijkstra_path_length(peer, source, weight="length")
    for target in list(lengths)[1 :: len(lengths) // 6]:
        result = mw.routes(graph, source, target, 2)
        assert result.best_weight == pytest.approx(lengths[target])
        for route in result:
            assert route.weight == pytest.approx(sum(peer.edges[e]["length"] for e in route.edges))
    network = network_of(graph)
    assert network.geographic
    lines = edge_lines(network, np.arange(network.num_edges))
    assert sum(len(line) > 2 for line in lines) == len(nx.get_edge_attributes(peer, "geometry"))
