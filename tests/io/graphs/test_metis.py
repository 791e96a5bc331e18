"""METIS files in every variant of the format."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw
from manyways.graph.columns.weights import edge_weights
from manyways.graph.graph import network_of
from tests.support.switches import files

# For "fmt ncon", how many numbers come before a node's neighbours.
LEADING = {"": 0, "0": 0, "1": 0, "001": 0, "000 0": 0, "10": 1, "011": 1, "11 0": 1, "010 3": 3}
LEADING |= {"100": 1, "101": 1, "110": 2, "111 2": 3}


def read(folder, content, name="g.graph"):
    (folder / name).write_text(content)
    network = network_of(mw.read_graph(folder / name))
    assert not network.directed
    ends = network.labels.at(network.tails), network.labels.at(network.heads)
    weights = edge_weights(network, None).values.tolist()
    return network.num_nodes, list(zip(*ends, weights, strict=True))


@given(
    st.lists(st.tuples(st.integers(1, 6), st.integers(1, 6), st.integers(1, 3)), max_size=9),
    st.sampled_from(list(LEADING.items())),
    st.sampled_from(["\n", "\r\n", " \n% note\n", "\t\n"]),
)
def test_every_variant_gives_the_edges_written(tmp_path_factory, edges, variant, end):
    form, leading = variant
    weighted = form.partition(" ")[0].endswith("1")
    lines = {node: ["9"] * leading for node in range(1, 7)}
    for tail, head, weight in edges:
        for node, other in {(tail, head), (head, tail)}:
            lines[node].append(f"{other} {weight}" if weighted else str(other))
    content = end.join(["% title", f"6 {len(edges)} {form}", *map(" ".join, lines.values()), ""])
    expected = [(min(u, v), max(u, v), weight if weighted else 1) for u, v, weight in edges]
    expected.sort(key=lambda edge: edge[0])
    assert read(tmp_path_factory.getbasetemp(), content) == (6, expected)


@pytest.mark.parametrize("block", [1, 7, 2**22])
@pytest.mark.parametrize("end", ["", "\n", "\n\n", "\n\n\n\n% end"])
def test_empty_lines_are_nodes_and_comments_are_not(tmp_path, switch, block, end):
    switch(files.with_limit("text block", block))
    content = "\n5 1 1\n\n% a\n4 2.5\n  \n % b\n2 2.5" + end
    assert read(tmp_path, content, "g.metis") == (5, [(2, 4, 2.5)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not the end of the file"),
        ("a b\nb c\n", "line 1: expected the METIS header"),
        ("2 1 2\n2\n1\n", "line 1: expected the METIS header"),
        ("2 1 1 2\n2 1\n1 1\n", "2 weights a node, but its format 1 has none"),
        ("3 2\n2\n1 3\n", "line 3: node 2 lists 3, but node 3 does not list 2"),
        ("2 2\n2 2\n1\n", "line 2: node 1 lists 2, but"),
        ("2 1 1\n2 5\n1 6\n", "node 1 lists 2 with the weight 5, but"),
        ("4 2\n2\n1\n", "counts 2 edges, but there is 1"),
        ("2 1\n2\n\n1\n", "line 4: there are more lines"),
        ("2 1\n1\n0\n", 'line 3: the node "0" is not a number from 1 to 2'),
        ("2 1 1\n2 5\n1\n", "line 3: expected neighbours each with a weight"),
        ("2 1 1\n2 x\n1 x\n", 'line 2: the weight is "x"'),
        ("3 1 10\n1 2\n1 1\n", "for 3 nodes, but the file has only 2 lines"),
        ("99000000 0\n", "claims 99,000,000 nodes"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, content, message):
    with pytest.raises(mw.InputError, match=message):
        read(tmp_path, content)


def test_no_cut_goes_unnoticed(tmp_path):
    content = "3 3 1\n2 10 3 20\n1 10 3 30\n1 20 2 30"
    for length in range(len(content)):
        with pytest.raises(mw.InputError):
            read(tmp_path, content[:length])


@pytest.mark.parametrize(("name", "size"), [("power", (4941, 6594)), ("4elt", (15_606, 45_878))])
def test_published_graphs(shared, name, size):
    graph = mw.read_graph(shared / "data" / f"{name}.graph")
    assert (graph.num_nodes, graph.num_edges) == size
