"""Each call takes the search that the tables of `plans.py` name."""

import math
from pathlib import Path

import networkx as nx
import pytest

import manyways as mw

EXAMPLES = Path(__file__).parents[3] / "examples"
PENALTIES, FLOW = "searches with tolls", "minimum cost flow"


def roads():
    """A grid with one shortest route, and too many others to list."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data["length"] = 100 + number**2 % 37
    return graph


@pytest.mark.parametrize(
    ("keywords", "first_step"),
    [
        ({}, PENALTIES),
        ({"quick": True}, PENALTIES),
        ({"quick": True, "objective": "min"}, PENALTIES),
        ({"objective": "min"}, FLOW),
        ({"include_best": False}, FLOW),
    ],
)
def test_routes_begin_as_their_plan_does(keywords, first_step):
    assert mw.routes(roads(), 0, 80, 4, **keywords).method.split(", ")[0] == first_step


def test_the_first_example_has_no_fixed_first_route():
    graph = mw.read_graph(EXAMPLES / "midtown.csv")
    assert mw.routes(graph, "8Av/44St", "5Av/48St", 3, stretch=1.1).method.startswith("enumeration")


@pytest.mark.parametrize("keywords", [{}, {"by": "nodes"}, {"budget": math.inf}])
def test_disjoint_paths_without_a_limit_are_one_flow(keywords):
    assert mw.disjoint_paths(roads(), 0, 80, 3, **keywords).method == FLOW
