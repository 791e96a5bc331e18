"""An input warning is issued and noted, once, and naming the choice ends it."""

import json
import warnings

import networkx as nx
import pytest
from typer.testing import CliRunner

import manyways as mw
from manyways.cli.app import app

ARCS = "from,to,length\n1,2,5\n2,1,5\n2,3,4\n3,2,4\n"
MILES = "link_id,from,to,lanes,miles\n7,1,2,1,1.5\n8,2,3,2,2\n9,1,3,2,8\n"
PIPES = "from,to,length,Capacity\n1,2,3,9\n2,3,4,2\n"
PRICES = "from,to,cost\n1,2,3\n2,3,4\n"
ROUTED = "source,target,length,cost,reverse_cost\n1,2,3,1,2\n2,3,4,1,-1\n"
SIGNED = "from,to,length,direction\n1,2,3,1\n2,3,4,0\n"
ENDS = "--from 1 --to 3"
SOLVERS = {
    "routes": lambda graph, **more: mw.routes(graph, 1, 3, 1, **more),
    "paths": lambda graph, **more: mw.paths(graph, 1, 3, 1, **more),
    "trees": lambda graph, **more: mw.spanning_trees(graph, 1, **more),
    "matchings": lambda graph, **more: mw.matchings(graph, 1, **more),
    "cuts": lambda graph, **more: mw.min_cuts(graph, 1, **more),
}


@pytest.mark.parametrize(
    ("text", "problem", "words", "choice", "flag"),
    [
        *[(MILES, name, 'weight="miles"', {"weight": 1}, "--weight 1") for name in SOLVERS],
        (PIPES, "cuts", 'weight="Capacity"', {"weight": "length"}, "--weight length"),
        (PRICES, "matchings", "maximize=False", {"maximize": True}, "--maximize"),
        (ROUTED, "routes", 'weight="cost"', {"weight": "length"}, "--weight length"),
        (ARCS, "routes", "look like arcs", {"directed": True}, "--directed"),
        (ARCS, "trees", "look like arcs", {"directed": False}, "--undirected"),
        (SIGNED, "paths", '"direction" is not followed', {"directed": False}, "--undirected"),
    ],
)
def test_a_warning_is_issued_until_the_user_chooses(tmp_path, text, problem, words, choice, flag):
    (path := tmp_path / "links.csv").write_text(text)
    with pytest.warns(UserWarning, match=words) as met:
        result = SOLVERS[problem](mw.read_graph(path))
    assert [(str(caught.message), caught.filename) for caught in met] == [
        (result.notes[0], __file__)
    ]
    keywords = dict(choice)
    with warnings.catch_warnings(action="error"):
        SOLVERS[problem](mw.read_graph(path, keywords.pop("directed", None)), **keywords)

    line = [problem, str(path), "-k", "1", "--json", *ENDS.split() * (problem in "routes paths")]
    warned, chosen = (CliRunner().invoke(app, line + more) for more in ([], flag.split()))
    assert warned.stderr.count(" --") > chosen.stderr.count(" --") == 0
    assert warned.stderr.count("Note:") == len(notes := json.loads(warned.stdout)["notes"])
    assert result.notes[0] in notes


@pytest.mark.parametrize(("text", "words"), [(MILES, "miles"), (ARCS, "look like arcs")])
def test_a_batch_warns_once(tmp_path, text, words):
    (path := tmp_path / "links.csv").write_text(text)
    with pytest.warns(UserWarning, match=words) as met:
        mw.batch(mw.read_graph(path), [(1, 3), (3, 1), (2, 3)], 2, threads=2)
    assert len(met) == 1


def test_ids_flags_and_places_are_no_weights():
    graph = nx.path_graph(4)
    for u, _, data in graph.edges(data=True):
        data.update(osmid=u + 5, link_id=u, bridge=u % 2, name=f"road {u}", x1=u / 3, year=1990)
    with warnings.catch_warnings(action="error"):
        assert mw.paths(graph, 0, 3, 1).notes == ()


def test_the_command_names_the_convention(tmp_path):
    (path := tmp_path / "links.csv").write_text(ROUTED)
    for line in (["info"], ["paths", *ENDS.split()]):
        assert "pgRouting" in CliRunner().invoke(app, [*line, str(path)]).stderr


@pytest.mark.parametrize("seed", range(6))
def test_lightest_matchings_are_those_of_networkx(seed):
    graph = (
        nx.gnp_random_graph(9, 0.4, seed)
        if seed % 2
        else nx.bipartite.random_graph(4, 5, 0.6, seed)
    )
    for place, (*_, data) in enumerate(graph.edges(data=True)):
        data["cost"] = place * 5 % 7 - seed // 3
    best = nx.min_weight_matching(graph, "cost")
    for matching in mw.matchings(graph, 3, maximize=False):
        assert len(matching.edges) == len(best)
        assert matching.weight == sum(graph.edges[edge]["cost"] for edge in best)
