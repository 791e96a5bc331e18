"""The flow problems of DIMACS, which have lines for nodes."""

import networkx as nx
import pytest

import manyways as mw

ARCS = [(1, 2, 6), (1, 3, 4), (2, 3, 9), (2, 4, 3), (3, 4, 8), (4, 1, 5)]


def read(folder, text, name="flow.max"):
    (folder / name).write_text(text)
    return mw.read_graph(folder / name)


@pytest.mark.parametrize("name", ["flow.max", "flow.txt"])
@pytest.mark.parametrize(
    ("form", "arc", "weight"),
    [
        ("c pipes\np max 4 6\nn 1 s\nn 4 t\n{}", "a {} {} {}\n", None),
        ("p max 4 6\n{}n\t4  T\nN 1 S\n", "a {} {} {}\n", None),
        ("p min 4 6\nn 1 7\nn 4 -7\n{}", "a {} {} 0 {} 1\n", "capacity"),
        ("p asn 4 6\nn 1\n{}", "a {} {} {}\n", "cost"),
    ],
)
def test_the_cut_is_that_of_networkx(tmp_path, name, form, arc, weight):
    graph = read(tmp_path, form.format("".join(arc.format(*ends) for ends in ARCS)), name)
    peer = nx.DiGraph((tail, head, {"capacity": size}) for tail, head, size in ARCS)
    assert mw.min_cuts(graph, 1, 1, 4, weight=weight).best_weight == nx.minimum_cut_value(
        peer, 1, 4
    )


def test_weights_of_nodes_are_skipped(tmp_path):
    graph = read(tmp_path, "p edge 3 2\nn 1 20\nn 2 30\ne 1 2\ne 2 3\n", "a.clq")
    assert (graph.directed, graph.num_edges) == (False, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p max 2 1\nn 3 t\na 1 2 4\n", 'line 2: the node "3"'),
        ("p max 2 1\na 1 2 4\nn 1 2 4\n", "line 3: expected"),
        ("p max 2 2\nn 1 s\na 1 2 4\n", "counts 2 edges"),
        ("n 1 s\na 1 2 4\n", "line 1: expected"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, text, message):
    with pytest.raises(mw.InputError, match=message):
        read(tmp_path, text)
