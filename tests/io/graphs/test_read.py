"""Files as people save them give the graph that was meant, or a message that names the cause."""

import bz2
import gzip
import lzma
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from manyways.graph.columns.weights import edge_weights
from manyways.graph.graph import network_of
from tests.support.switches import files

ROADS = [("Zürich", "Bern", 1125.5), ("Bern", "St. Gallen", 2)]
NUMBERED = [(1, 2, 1125.5), (2, 3, 2)]
CSV = "from,to,length\nZürich,Bern,1125.5\nBern,St. Gallen,2\n"
BODY = CSV.partition("\n")[2]


@pytest.fixture
def read(tmp_path):
    def read(content, name="g.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return network_of(mw.read_graph(tmp_path / name, **options))

    return read


def edges(network, weight=None):
    ends = network.labels.at(network.tails), network.labels.at(network.heads)
    return list(zip(*ends, edge_weights(network, weight).values.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        BODY,
        CSV.rstrip(),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\r\r\n"),
        CSV.replace("\n", ",,\n,,,,\n\n"),
        CSV.replace(",", " , "),
        CSV.replace(",", ",\t"),
        CSV.replace(",", "\t"),
        CSV.replace(",", "|"),
        CSV.replace(",", ";").replace("1125.5", "1125,5"),
        BODY.replace(",", ";").replace("1125.5", "1.125,5"),
        CSV.replace("1125.5", '"1,125.5"'),
        CSV.replace("1125.5", "1'125.5"),
        CSV.replace("Bern", ' "Bern" '),
        "sep=;\n" + CSV.replace(",", ";"),
        "Roads, as of 2024\nDraft\n\n" + CSV,
        "# made by hand, twice\n" + BODY + "# Bern,Thun,3\n",
        "# " + CSV,
        "start_time,end_time,start_stop,end_stop,cost\n"
        + "".join(f"8,9,{row}\n" for row in BODY.splitlines()),
        '"from" "to" "cost"\n"1" "Zürich" "Bern" 1125.5\n"2" "Bern"  "St. Gallen" 2 \n',
        *(f"{names},COST\n{BODY}" for names in ("U,V", "Origin,Destination", "city1,city2", "p,q")),
        "id,to_stop,Weight,from_stop\n1,Bern,1125.5,Zürich\n2,St. Gallen,2,Bern\n",
        ",p,q,weight\n0,Zürich,Bern,1125.5\n1,Bern,St. Gallen,2\n",
        '"p" "q" "weight"\n"1" "Zürich" "Bern" 1125.5\n'.replace(" ", ",")
        + '"2","Bern","St. Gallen",2\n',
        *(CSV.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        *(pack(CSV.encode("utf-16")) for pack in (gzip.compress, bz2.compress, lzma.compress)),
    ],
    ids=lambda content: str(len(content)),
)
def test_tables_as_people_save_them(read, content):
    network = read(content)
    assert (edges(network), network.directed, network.name) == (ROADS, False, "g.csv")


@pytest.mark.parametrize(
    ("name", "content", "directed"),
    [
        ("g.txt", "1 2 1125.5\n2 3 2\n", False),
        ("g.txt", "% note\n  1   2\t1125.5  # main road\n\n2 3 2", False),
        ("g.txt", "1 2 1125,5\n2 3 2,0\n", False),
        ("g.txt", "src dst weight\n1 2 1125.5\n2 3 2\n", False),
        ("g.txt", "# Directed graph: g\n# Nodes: 3 Edges: 2\n1\t2\t1125.5\n2\t3\t2\n", True),
        ("g.txt", "1 2 {'weight': np.float64(1125.5)}\n2 3 {'weight': 2}\n", False),
        ("g.csv", "Source,Target,Type,Weight\n1,2,Directed,1125.5\n2,3,Directed,2\n", True),
        ("out.g", "% asym positive\n1 2 1125.5\n2 3 2\n", True),
        ("g.tsv", "Roads\n\n1\t2\t1125.5\n2\t3\t2\n", False),
        ("g.gr", "c note\np sp 3 2\nc more\na 1 2 1125.5\n\na  2\t3 2 \n", True),
        ("g", "p edge 3 2\ne 1 2 1125.5\ne 2 3 2\n", False),
        ("g.gr", "p tw 3 2\n1 2 1125.5\n2 3 2\n", False),
    ],
)
def test_lists_of_numbered_nodes(read, name, content, directed):
    network = read(content, name)
    assert (edges(network), network.directed) == (NUMBERED, directed)


@pytest.mark.parametrize(
    "label", ["007", "NA", "1.0", "+1", "-0", "1e3", "9" * 20, "#tag", "null", "a,b", "a\nb"]
)
def test_labels_stay_as_typed(read, label):
    assert edges(read(f'from,to\n"{label}",7\n7,8\n')) == [(label, "7", 1), ("7", "8", 1)]


@pytest.mark.parametrize(
    "rows",
    [
        [("u", "v", 1), ("v", "w", 2)],
        [("source", "target", 9), ("source", "a", 1)],
        [("a", "b", 1), ("from", "to", 2)],
        [("p", "q"), ("u", "v"), ("q", "x")],
        [("u", "v"), ("v", "w")],
    ],
)
def test_nodes_with_the_names_of_columns_are_not_a_header(read, rows):
    network = read("".join(",".join(map(str, row)) + "\n" for row in rows))
    assert edges(network) == [(*row, 1)[:3] for row in rows]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("u;v;cost\na;b;1.234\n", "line 2.*--decimal", {"decimal": ","}, [("a", "b", 1234)]),
        ('u,v,cost\na,b,"1,234"\n', "line 2.*--decimal", {"decimal": ","}, [("a", "b", 1.234)]),
        ("cat,dog\nx,y\n", "line 1.*--header", {"header": True}, [("x", "y", 1)]),
        ("p,q\nx,y\n", "--no-header", {"header": False}, [("p", "q", 1), ("x", "y", 1)]),
        (
            "id,p,q,cost\n1,x,y,3\n",
            "--source-column",
            {"source_column": "Q", "target_column": "p"},
            [("y", "x", 3)],
        ),
        (
            "u,v\nШиш,Пляж\n".encode("cp1251"),
            "line 2.*--encoding",
            {"encoding": "cp1251"},
            [("Шиш", "Пляж", 1)],
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    read, content, message, options, expected
):
    with pytest.raises(mw.InputError, match=message):
        read(content)
    assert edges(read(content, **options)) == expected


@pytest.mark.parametrize("content", ["0,1,2\na,b,3\nb,c,4\n", ",0,1,2\n0,a,b,3\n1,b,c,4\n"])
def test_columns_that_pandas_numbered(read, content):
    assert edges(read(content), "2") == [("a", "b", 3), ("b", "c", 4)]


def test_a_western_code_page_is_read_with_a_warning(read):
    with pytest.warns(UnicodeWarning, match="Windows-1252"):
        assert edges(read(CSV.encode("cp1252"))) == ROADS


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.csv", "", "has no edges"),
        ("g.csv", CSV + "Bern,Thun", "line 4: expected 3 cells"),
        ("g.csv", CSV + "Bern,Thun,1,5\n", "line 4: expected 3 cells"),
        ("g.csv", CSV + "Bern,Thun,\n", "line 4.*no value"),
        ("g.csv", CSV + "\nBern,Thun,NaN\n", 'line 5.*"NaN"'),
        ("g.csv", CSV + "Total,,3\n", 'line 4: there is no node under "to"'),
        ("g.csv", CSV + '"Bern,Thun,3\n', "line 4: a quote"),
        ("g.csv", CSV + '"Bern,Thun,3\n"a",b,1\n', "line 4: a quote"),
        ("g.csv", CSV + CSV, "line 4: the header"),
        ("g.csv", "u,v,w,w\n1,2,3,4\n", "line 1: two columns"),
        ("g.csv", "u,v\n1,2.0\n2,3.0\n", "line 2.*integers"),
        ("g.csv", ",A,B\nA,0,1\nB,1,0\n", "line 1.*matrix"),
        ("g.csv", b"PK\x03\x04", "is an archive"),
        ("g.adjlist", "3 3 1\n1 2 1\n", "is not in a format"),
        ("g.txt", "1 2 3\n2 3 1\n3 4\n", "line 3: expected 3 cells"),
        ("g.txt", "# Nodes: 3 Edges: 3\n1 2\n2 3\n", "line 1: the header counts 3"),
        ("g.txt", "# Nodes: 3 Edges: 1\n1 2\n2 3\n", "line 1: the header counts 1"),
        ("g.gr", "a 1 2 3\n", "line 1: expected"),
        ("g.gr", "p sp 2 2\na 1 2 3\n", "line 1: the header counts 2"),
        ("g.gr", "p sp 2 0\na 1 2 3\n", "line 1: the header counts 0"),
        ("g.gr", "p sp 2 1\na 1 2\n", "line 2: expected"),
        ("g.gr", "p sp 2 1\na 1 3 1\n", 'line 2: the node "3"'),
        ("g.gr", "p sp 2 1\na 1 2 nan\n", 'line 2: the weight is "nan"'),
        ("g.gr", "p sp 99999999999 1\n", "line 1.*limit"),
        ("g.gr", "p sp 1000003 1\na 1 2 1\n", "line 1: the header claims"),
    ],
)
def test_a_malformed_file_is_named_with_its_line(read, name, content, message):
    with pytest.raises(mw.InputError, match=f"^{name},? {message}"):
        read(content, name)


def test_a_gap_in_one_of_several_columns_matters_only_when_it_is_used(read):
    network = read("u,v,cost,minutes,zip\na,b,1,5,007\nb,c,n/a,6,123\n")
    assert edges(network, "minutes") == [("a", "b", 5), ("b", "c", 6)]
    assert network.columns["zip"].tolist() == ["007", "123"]
    with pytest.raises(mw.InputError, match=r'g\.csv has "n/a" on line 3'):
        edges(network)


def test_paths_and_options_that_are_wrong(tmp_path, read):
    for path, message in ((tmp_path, "directory"), (tmp_path / "no", "no file"), (3, "path must")):
        with pytest.raises(mw.InputError, match=message):
            mw.read_graph(path)
    for keyword in ("directed", "header", "decimal", "encoding", "source_column"):
        with pytest.raises(mw.InputError, match="wrong"):
            read(CSV, **{keyword: "wrong"})


def test_directed_overrides_the_file(read):
    arcs = "p sp 3 3\na 1 2 5\na 2 1 4\na 2 3 1\n"
    paired = [(min(u, v), max(u, v), w) for u, v, w in edges(read(arcs, "g.gr", directed=False))]
    assert sorted(paired) == [(1, 2, 4), (2, 3, 1)]
    both = read("p tw 2 2\n1 2\n2 2\n", "g.gr", directed=True)
    assert (both.directed, edges(both)) == (True, [(1, 2, 1), (2, 2, 1), (2, 1, 1)])
    unstated = read(CSV, directed=True)
    assert (unstated.directed, edges(unstated)) == (True, ROADS)


def test_snap_files_that_list_each_edge_twice(read):
    content = "# Undirected graph\n# Nodes: 3 Edges: 3\n1 2\n2 1\n2 2\n2 3\n3 2\n"
    assert edges(read(content, "g.txt")) == [(1, 2, 1), (2, 2, 1), (2, 3, 1)]
    with pytest.raises(mw.InputError, match="counts 3"):
        read(content.removesuffix("3 2\n"), "g.txt")


def test_a_claimed_size_allocates_nothing(read):
    tracemalloc.start()
    with pytest.raises(mw.InputError, match="there is 1 "):
        read("p sp 100000000 400000000\na 1 2 3\n", "g.gr")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000_000


def test_decompression_stops_at_the_limit(read, switch):
    switch(files.with_limit("text bytes", 1000))
    with pytest.raises(mw.InputError, match="more than 1,000 bytes"):
        read(gzip.compress(b"1 2\n" * 1000))


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes_across_many_blocks(tmp_path, switch, write):
    switch(files.with_limit("text block", 200))
    graph = nx.gnm_random_graph(40, 150, seed=1)
    for (u, v), weight in zip(graph.edges, np.random.default_rng(1).random(150), strict=True):
        graph[u][v]["weight"] = float(weight)
    path = tmp_path / "g.edgelist"
    write(graph, path)
    assert edges(network_of(mw.read_graph(path))) == list(graph.edges(data="weight"))
    path.write_text(path.read_text() + "7\n")
    with pytest.raises(mw.InputError, match="line 151"):
        mw.read_graph(path)


def test_published_bids(shared):
    network = network_of(mw.read_graph(shared / "data" / "00037-00000003.csv"))
    assert (network.num_nodes, (network.columns["Bid"] == "yes").sum()) == (667 + 526, 6_665)
