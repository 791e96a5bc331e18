"""`mw.routes`, and `mw.paths` with slack, on special cases and beside published heuristics."""

import csv
import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given

import manyways as mw
from benchmarks.graphs import grid
from tests.problems.paths.routes.cases import RoutesCase, draw_routes
from tests.support import draw
from tests.support.graphs import Tiny, simple_paths
from tests.support.optimum import Problem
from tests.support.switches.engine import unlisted
from tests.support.switches.problems import recording_path_searches


@pytest.mark.parametrize(("k", "detour", "exhausted"), [(2, 2, False), (3, 2, True), (4, 4, True)])
def test_a_full_set_is_exhausted_only_if_it_has_every_route(k, detour, exhausted):
    tiny = Tiny(3, [(0, 1), (0, 1), (1, 2), (1, 2)], [1, 4, 10, 11], True)
    keywords = {"stretch": 2, "max_detour": detour}
    assert RoutesCase(mw.routes, tiny, k, None, keywords).solve_and_check()
    result = mw.routes(tiny.graph(), 0, 2, k, **keywords)
    assert (result.optimal, result.exhausted) == (True, exhausted)


@given(draw.cases(draw_routes, solver=mw.paths))
def test_without_limits_the_least_shared_routes_are_the_shortest_such(case):
    _, tiny, k, diversity_weight, _ = case
    keywords = {"stretch": math.inf, "include_best": False, "distinct": False}
    with unlisted():
        result = mw.routes(
            tiny.graph(), 0, tiny.nodes - 1, k, diversity_weight=diversity_weight, **keywords
        )
    universe = simple_paths(tiny, 0, tiny.nodes - 1)
    problem = Problem(
        universe, tiny.weights, diversity_weight or tiny.weights, keywords, overlap=True
    )
    pair_scores = problem.scores(sets := problem.sets(k))
    lengths = np.array([float(problem.costs[one]) for one in problem.admissible])[sets].sum(axis=1)
    assert result.optimal
    assert result.value == pytest.approx(float(problem.optimum(k)))
    least = lengths[pair_scores == pair_scores.max()].min()
    assert sum(route.weight for route in result) == pytest.approx(least)


def test_disjoint_routes_are_found_when_the_shortest_path_blocks_them():
    trap = mw.Graph.from_edges("sabsa", "abtbt", weight=[1, 1, 1, 5, 5], directed=True)
    result = mw.routes(trap, "s", "t", 2, stretch=math.inf, include_best=False)
    assert sorted("".join(route.nodes) for route in result) == ["sat", "sbt"]
    assert (result.value, result.optimal) == (0, True)


def test_paths_maximise_distance_where_routes_minimise_overlap():
    tails, heads = ["s", "a", "s", "b", "a", *range(99)], ["a", "t", "b", "t", *range(99), "t"]
    graph = mw.Graph.from_edges(tails, heads, weight=[1, 1, 1, 2, *[1] * 100])
    assert mw.paths(graph, "s", "t", 2, stretch=math.inf).diversity == 101
    assert mw.routes(graph, "s", "t", 2, stretch=math.inf).diversity == 5


def test_a_pointless_loop_is_refused_and_the_note_says_what_to_relax():
    road = mw.Graph.from_edges("sabac", "abtcb", weight=[50, 1, 50, 2, 2])
    result = mw.routes(road, "s", "t", 2)
    assert (len(result), result.exhausted) == (1, True)
    assert "max_detour" in result.notes[0]
    assert len(mw.routes(road, "s", "t", 2, max_detour=4)) == 2


@pytest.mark.parametrize(
    "keywords",
    [
        {"stretch": 0.9},
        {"stretch": math.nan},
        {"stretch": 1.25, "budget": 9},
        {"max_share": 1.5},
        {"max_share": -0.1},
        {"max_detour": 0.5},
        {"objective": "max"},
        {"time_limit": -1},
        {"exact": "no"},
    ],
)
def test_bad_keywords_are_named(keywords):
    with pytest.raises(mw.InputError, match=next(iter(keywords))):
        mw.routes(mw.Graph.from_edges("a", "b"), "a", "b", 2, **keywords)


def test_a_budget_below_the_best_weight_gives_that_weight():
    with pytest.raises(mw.NoSolutionError, match="best weight is 7"):
        mw.routes(mw.Graph.from_edges("a", "b", weight=7), "a", "b", 2, budget=6)


@pytest.mark.parametrize("solver", [mw.paths, mw.routes])
@pytest.mark.parametrize("keywords", [{}, {"objective": "min"}, {"time_limit": 0}])
def test_a_grid_with_slack_gives_k_simple_paths(solver, keywords):
    result = solver(grid(25).graph, 0, 25 * 25 - 1, 6, stretch=1.3, **keywords)
    assert len({tuple(path.nodes) for path in result}) == 6
    assert all(len(set(path.nodes)) == path.weight + 1 <= 63 for path in result)


def test_a_share_that_few_routes_meet_ends_after_few_searches():
    with recording_path_searches() as search:
        result = mw.routes(grid(110).graph, 0, 110 * 110 - 1, 8, max_share=0, stretch=1.1)
    assert len(result) == 2  # A corner has two edges.
    assert search.call_count < 100


@pytest.mark.parametrize("solver", [mw.paths, mw.routes])
def test_the_value_of_a_large_set_is_its_sum_over_pairs(solver):
    result = solver(grid(8).graph, 0, 63, 300, stretch=1.3)
    sets = [set(pairwise(path.nodes)) for path in result]
    score = set.__xor__ if solver is mw.paths else set.__and__
    assert len(result) == 300
    assert result.value == sum(len(score(*pair)) for pair in combinations(sets, 2))


def test_new_york_routes_overlap_less_than_the_published_heuristics(shared):
    graph = mw.read_graph(shared / "data" / "USA-road-d.NY.gr.gz").simplified()
    with (shared / "expected" / "routes.csv").open(newline="") as stream:
        rows = [{key: int(row[key]) for key in list(row)[1:]} for row in csv.DictReader(stream)]
    shares, gaps, wins = [], [], 0
    for row in rows:
        ends, k = (row["source"], row["target"]), row["k"]
        result = mw.routes(graph, *ends, k, budget=row["longest"], max_detour=math.inf)
        assert (len(result), result.best_weight) == (k, row["shortest"])
        assert result.bound <= row["overlap"]
        wins += result.value <= row["overlap"]
        shares.append(result.value / (row["shortest"] * math.comb(k, 2)))
        gaps.append(result.gap)
    assert wins >= 0.99 * len(rows)
    assert np.mean(shares) <= 0.12
    assert np.mean(gaps) <= 0.03
