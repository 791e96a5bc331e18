import sys
from collections import Counter
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist, pdist

import manyways as mw
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.results.files.write import check_output
from manyways.results.outcome import leading_distances
from manyways.results.pictures import compose, lines
from manyways.results.pictures.compose import scene_of
from manyways.results.pictures.scale import known
from manyways.results.sentences import caption
from tests.support.oracles import Hours
from tests.support.switches import files

GRID = nx.grid_2d_graph(4, 4)
POINTS = np.random.default_rng(0).normal(size=(30, 2))
FAMILIES = {
    "paths": lambda: mw.paths(GRID, (0, 0), (3, 3), 3),
    "no edges": lambda: mw.paths(GRID, (0, 0), (0, 0), 1),
    "routes": lambda: mw.routes(GRID, (0, 0), (3, 3), 3),
    "trees": lambda: mw.spanning_trees(GRID, 3),
    "one node": lambda: mw.spanning_trees(nx.empty_graph(1), 1),
    "arborescences": lambda: mw.arborescences(GRID.to_directed(), (0, 0), 2),
    "matchings": lambda: mw.matchings(GRID, 2),
    "cuts": lambda: mw.min_cuts(GRID, 3),
    "assignments": lambda: mw.assignments([[1, 1, np.inf], [1, 1, 9]], 2),
    "large assignments": lambda: mw.assignments(np.ones((60, 70)), 2),
    "bases": lambda: mw.bases(mw.Matroid.uniform("abcde", 3), 3),
    "objects": lambda: mw.diversify(Hours(), 3, budget=4),
    "empty sets": lambda: mw.bases(mw.Matroid.uniform(3, 0), 1),
    "points": lambda: mw.disperse(POINTS, 8),
    "points on a line": lambda: mw.disperse([1, 2, 5, 9], 2),
    "points in space": lambda: mw.disperse(np.eye(5), 2),
}


def placed(graph):
    """A grid graph with its nodes' names for coordinates."""
    graph = graph.copy()
    for node, data in graph.nodes(data=True):
        data.update(x=1000.0 + node[0], y=1000.0 + node[1])
    return graph


def edges_of(line):
    pairs = zip((line[:-1] - 1000).tolist(), (line[1:] - 1000).tolist(), strict=True)
    return {frozenset(map(tuple, pair)) for pair in pairs if np.isfinite(pair).all()}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_drawn_inside_its_frame(family, tmp_path):
    result = FAMILIES[family]()
    scene = scene_of(result, 8)
    assert len(scene.layers) == min(len(result), 8)
    drawn = known(np.concatenate([part for layer in scene.layers for part in layer[1:]]))
    assert ((scene.frame.min(axis=0) <= drawn) & (drawn <= scene.frame.max(axis=0))).all()
    assert len(drawn) or family == "one node"
    result.save(tmp_path / "x.svg")
    assert caption(result)[:20] in "".join(
        ElementTree.parse(tmp_path / "x.svg").getroot().itertext()
    )
    result.save(tmp_path / "x.html")
    assert (tmp_path / "x.html").read_text("utf-8").count('<th scope="row">') == len(result)


def test_paths_and_their_shared_parts_lie_on_the_coordinates():
    result = mw.paths(placed(GRID), (3, 3), (0, 0), 3)
    scene = scene_of(result, 8)
    for path, layer in zip(result, scene.layers, strict=True):
        assert np.array_equal(layer.lines - 1000, path.nodes)
    uses = Counter(frozenset(edge) for path in result for edge in path.edges)
    assert edges_of(scene.shared) == {edge for edge in uses if uses[edge] > 1} != set()
    assert edges_of(scene.background) == set(map(frozenset, GRID.edges))
    assert {mark.text for mark in scene.marks if mark.end} == {"from (3, 3)", "to (0, 0)"}


def test_a_panel_and_the_common_part_make_up_a_tree():
    result = mw.spanning_trees(placed(GRID), 2)
    scene = scene_of(result, 8)
    trees = [set(map(frozenset, tree.edges)) for tree in result]
    assert edges_of(scene.shared) == trees[0] & trees[1]
    assert [edges_of(layer.exclusive) for layer in scene.layers] == [
        trees[0] - trees[1],
        trees[1] - trees[0],
    ]


def test_markers_lie_in_the_assigned_cells():
    costs = [[1, 1, np.inf], [1, 1, 9]]
    result = mw.assignments(costs, 2)
    scene = scene_of(result, 8)
    assert np.array_equal(np.nan_to_num(scene.heat, nan=np.inf), costs)
    for plan, layer in zip(result, scene.layers, strict=True):
        assert np.array_equal(layer.points.round()[:, ::-1], plan.edges)


def test_a_matrix_of_distances_gives_the_points_back():
    scene = scene_of(mw.disperse(cdist(POINTS, POINTS), 3, metric="precomputed"), 8)
    assert np.corrcoef(pdist(scene.dots), pdist(POINTS))[0, 1] > 0.95


def test_many_points_are_all_drawn_with_north_up():
    import polars as pl

    result = mw.disperse(pl.DataFrame(POINTS + np.array([60, 25]), schema=["Lat", "Lon"]), 12)
    scene = scene_of(result, 8)
    chosen = POINTS[[point.index for point in result], ::-1] + np.array([25, 60])
    assert np.array_equal(scene.layers[0].points, chosen)
    assert scene.aspect == pytest.approx(2, rel=0.05)


def test_edges_without_coordinates_are_counted():
    graph = placed(nx.grid_2d_graph(1, 6))
    graph.nodes[0, 2].clear()
    scene = scene_of(mw.paths(graph, (0, 0), (0, 5), 1), 8)
    assert scene.notes == ["Left out for lack of coordinates: 2 edges of the solutions."]
    assert len(edges_of(scene.layers[0].lines)) == 3


def test_a_model_shows_which_variables_are_one():
    from scipy.optimize import LinearConstraint

    result = mw.milp(
        [1, 1, 1], 3, integrality=1, bounds=(0, 1), constraints=LinearConstraint([[1, 1, 1]], 2, 2)
    )
    scene = scene_of(result, 8)
    for solution, layer in zip(result, scene.layers, strict=True):
        assert {scene.axes[0].names[int(x)] for x in layer.points[:, 0]} == set(solution.edges)


@pytest.mark.parametrize("family", ["paths", "points"])
def test_the_leading_distances_are_a_corner_of_all(family):
    result = FAMILIES[family]()
    assert np.array_equal(leading_distances(result, 2), result.distances[:2, :2])


def test_what_is_left_out_is_stated(switch):
    scene = scene_of(mw.paths(GRID, (0, 0), (3, 3), 12), 8)
    assert "The first 8 of 12 solutions are drawn." in scene.notes
    switch(files.with_limit("nodes drawn", 8))
    assert "The first 1 of 3 solutions are drawn." in scene_of(FAMILIES["paths"](), 8).notes
    switch(files.with_limit("nodes in panels", 9))
    scene = scene_of(mw.spanning_trees(GRID, 2), 8)
    assert "Only a part is drawn: 9 nodes of the graph." in scene.notes
    assert len(scene.marks) == 9


def test_a_large_background_is_thinned_and_still_covers_the_frame():
    nodes = np.arange(250_000).reshape(500, 500)
    tails = np.append(nodes[:-1], nodes[:, :-1])
    heads = np.append(nodes[1:], nodes[:, 1:])
    places = np.column_stack(np.divmod(nodes.ravel(), 500)).astype(float)
    network = Network(Labels(list(range(nodes.size))), tails, heads, directed=False)
    line, thinned = lines.Pen(network, places, False).background(np.array([[0.0, 0], [499, 499]]))
    assert thinned
    assert len(line) <= lines.MOST_POINTS
    assert np.histogram2d(*known(line).T, bins=50)[0].min() > 0


def test_the_fullest_page_stays_under_15_megabytes(tmp_path):
    scene = scene_of(mw.paths(placed(GRID), (0, 0), (3, 3), 1), 8)
    scattered = np.random.default_rng(0).uniform(*scene.frame, size=(compose._MOST_POINTS, 2))
    scene.background = scene.shared = scattered[: lines.MOST_POINTS]
    scene.layers[0] = scene.layers[0]._replace(lines=scattered)
    with files.showing(scene):
        FAMILIES["paths"]().save(tmp_path / "x.html")
    assert 10e6 < (tmp_path / "x.html").stat().st_size < 15e6


def test_plot_draws_on_the_given_axes():
    result, ax = FAMILIES["paths"](), Figure().add_subplot()
    assert result.plot(ax) is ax
    assert [text.get_text() for text in ax.get_legend().texts][:3] == [
        f"{number}: weight 6" for number in (1, 2, 3)
    ]
    with pytest.raises(mw.InputError, match="give one Matplotlib Axes"):
        result.plot("x.png")


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"), ("html", b"<!DOCTYPE")],
)
def test_the_same_result_gives_the_same_bytes(suffix, start, tmp_path):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        FAMILIES["paths"]().save(path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_names_stay_text(tmp_path):
    names = [r"$\frac{a$", "<script>&amp;", r"\$x\$", "東京", "a\x00b"]
    mw.paths(nx.path_graph(["s", *names, "t"]), "s", "t", 1).save(tmp_path / "x.svg")
    texts = set(ElementTree.parse(tmp_path / "x.svg").getroot().itertext())
    assert {*names[:-1], r"a\x00b"} <= texts


@pytest.mark.parametrize(("name", "library"), [("x.png", "matplotlib"), ("x.html", "plotly")])
def test_a_missing_library_is_named_before_solving(name, library, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(mw.InputError, match=rf"needs {library}.*pip install.*\[plot\]"):
        check_output(tmp_path / name)


def test_a_failed_write_leaves_the_old_picture(tmp_path, monkeypatch):
    def fail(figure, path, **keywords):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fail)
    (tmp_path / "x.png").write_text("old")
    with pytest.raises(mw.InputError, match="No space"):
        FAMILIES["paths"]().save(tmp_path / "x.png")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("side", [3, 8])
def test_a_cut_between_two_nodes_marks_them(side):
    grid = nx.convert_node_labels_to_integers(placed(nx.grid_2d_graph(side, side)))
    marks = scene_of(mw.min_cuts(grid, 2, source=side * side - 1, target=0), 8).marks
    ends = {mark.text: mark.x for mark in marks if mark.end}
    assert ends == {f"from {side * side - 1}": 999 + side, "to 0": 1000}
    assert len(marks) > 2


def test_names_of_close_places_do_not_cover_each_other():
    ring = nx.path_graph(["Bilbao", "Logrono", "Zaragoza", *range(50)])
    ring.add_edge(49, "Zaragoza")
    for place, (_, data) in enumerate(ring.nodes(data=True)):
        data.update(x=1000.0 + (place if place < 3 else 40 * place), y=1000.0 + place % 2)
    ax = mw.min_cuts(ring, 2).plot(Figure(figsize=(9, 5)).add_subplot())
    one, other = (text.get_window_extent() for text in ax.texts if " – " in text.get_text())
    assert not one.overlaps(other)


@pytest.mark.parametrize(("costs", "bars"), [([[1, 1], [1, 1]], 0), ([[1, 2], [1, 2]], 1)])
def test_equal_costs_have_no_scale(costs, bars):
    assert len(mw.assignments(costs, 2).plot(Figure().add_subplot()).child_axes) == bars
