"""`mw.bases`: its inputs, broken axioms, and the generic union against the one for graphs."""

import math
import random
import re
from contextlib import suppress

import networkx as nx
import numpy as np
import polars as pl
import pytest
from hypothesis import given

import manyways as mw
from tests.problems.bases.cases import acyclic, by_function, draw_bases
from tests.support import draw
from tests.support.switches.engine import unlisted


@given(draw.cases(draw_bases, only=("distinct",)))
def test_an_overshoot_stays_within_its_limit(case):
    matroid, every, k, weights, _, keywords = case
    weights = [abs(weight) for weight in weights]
    result = mw.bases(matroid, k, weight=weights, stretch=1.2, overshoot=0.5, **keywords)
    assert {tuple(base.edge_ids) for base in result} <= set(every)
    assert result[-1].weight <= 1.8 * result.best_weight + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_the_generic_union_equals_the_one_for_graphs(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(20, rng.randint(25, 70), seed)
    incidence = nx.incidence_matrix(graph, oriented=True)
    diversity_weight, k = rng.choices(range(1, 9), k=len(graph.edges)), rng.randint(2, 7)
    matroids = [
        mw.Matroid.graphic(graph),
        mw.Matroid.linear(incidence),
        mw.Matroid.linear(incidence.astype(int)),
        mw.Matroid(len(graph.edges), acyclic(list(graph.edges))),
    ]
    results = [
        mw.bases(one, k, diversity_weight=diversity_weight, distinct=False) for one in matroids
    ]
    assert {(result.value, result.optimal) for result in results} == {(results[0].value, True)}


def test_integers_are_exact_where_floats_are_not():
    matrix = [[10**30, 10**30 + 1], [10**30 - 1, 10**30]]
    assert mw.bases(mw.Matroid.linear(matrix), 1)[0].elements == [0, 1]
    assert len(mw.bases(mw.Matroid.linear(matrix, tolerance=1e-9), 1)[0].elements) == 1


@pytest.mark.parametrize("tolerance", [None, 1e-12, 1e-6])
def test_columns_too_near_the_tolerance_are_refused(tolerance):
    powers = np.vander(np.linspace(0, 1, 8), 14)
    with pytest.raises(mw.InputError, match="too nearly dependent"):
        mw.bases(mw.Matroid.linear(powers, tolerance), 3)


def test_labels_come_from_a_data_frame_and_weights_go_by_them():
    frame = pl.DataFrame({"a": [1.0, 0, 0], "b": [0, 1, 0], "sum": [0.1, 0.1, 0]})
    result = mw.bases(mw.Matroid.linear(frame), 5, weight={"sum": 1, "b": 2, "a": 2})
    assert sorted(base.elements for base in result) == [["a", "sum"], ["b", "sum"]]


def test_a_forest_takes_a_column_or_a_mapping_by_edge():
    graph = mw.Graph.from_edges([0, 1, 0, 3], [1, 2, 2, 4], cost=[5, 1, 1, 1])
    costs = {(1, 0): 5, (1, 2): 1, (0, 2): 1, (3, 4): 1}
    sparse = nx.to_scipy_sparse_array(nx.Graph(list(costs)), range(5))
    for source, weight in ((graph, "cost"), (graph, costs), (sparse, costs)):
        (forest,) = mw.bases(mw.Matroid.graphic(source), 3, weight=weight)
        assert sorted(forest.elements) == [(0, 2), (1, 2), (3, 4)]


def test_an_infinite_cost_closes_an_element():
    matroid = mw.Matroid("abc", lambda chosen: len(chosen) <= 2)
    assert [base.elements for base in mw.bases(matroid, 3, weight=[1, math.inf, 1])] == [["a", "c"]]
    with pytest.raises(mw.NoSolutionError, match="from 2 to 1"):
        mw.bases(matroid, 3, weight=[1, math.inf, math.inf])


def test_calls_are_counted_and_few():
    asked = []
    matroid = mw.Matroid(300, lambda chosen: asked.append(chosen) or len(chosen) <= 40)
    result = mw.bases(matroid, 5)
    assert (result.value, result.optimal) == (800, True)
    assert matroid.calls == len(asked) < 5 * 300
    assert f"{len(asked):,} times" in result.notes[-1]


@pytest.mark.parametrize(
    ("test", "witness"),
    [
        (lambda chosen: len(chosen) == 2, "the empty set dependent"),
        (lambda chosen: chosen <= {0} or chosen <= {1, 2, 3}, "{1, 2, 3} is a base of size 3"),
        (lambda chosen: len(chosen) < 3 and chosen != {1}, "its subset {1} dependent"),
        (lambda chosen: None, "must return True or False"),
    ],
)
def test_a_broken_axiom_is_named(test, witness):
    with pytest.raises(mw.InputError, match=re.escape(witness)):
        mw.bases(mw.Matroid(4, test), 6)


def test_a_failed_exchange_is_named():
    matroid = mw.Matroid(4, lambda chosen: chosen <= {0, 1} or chosen <= {2, 3})
    with pytest.raises(mw.InputError, match="cannot take any element of the second"):
        mw.bases(matroid, 2)


def test_a_changed_answer_is_named():
    seen = set()
    matroid = mw.Matroid(3, lambda chosen: chosen not in seen and not seen.add(chosen))
    with pytest.raises(mw.InputError, match="changed its answer for"):
        mw.bases(matroid, 2)


@pytest.mark.parametrize("seed", range(4))
def test_no_function_causes_another_error_or_a_dependent_solution(seed):
    rng = random.Random(seed)
    for _ in range(100):
        size = rng.randint(3, 8)
        test = by_function(rng, size)[1]
        flipped = {frozenset(rng.sample(range(size), rng.randint(1, 3))) for _ in range(4)}
        matroid = mw.Matroid(size, lambda s, test=test, flipped=flipped: test(s) != (s in flipped))
        keywords = draw.keyword_mix(rng) | {"weight": draw.values(rng, size)}
        with suppress(mw.InputError), unlisted(rng.randrange(2)):
            for base in mw.bases(matroid, rng.randint(2, 5), **keywords):
                assert test(base.elements) != (frozenset(base.elements) in flipped)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mw.Matroid("aba", len), '"a" comes twice'),
        (lambda: mw.Matroid(3, None), "must be a function"),
        (lambda: mw.Matroid.uniform(3, 4), "rank must be an integer from 0 to 3"),
        (lambda: mw.Matroid.partition([1, math.nan]), "no value for 1"),
        (lambda: mw.Matroid.partition("ab", {"a": 1}), 'the group "b"'),
        (lambda: mw.Matroid.transversal({"ann": "cook"}), "give a list"),
        (lambda: mw.Matroid.graphic(nx.DiGraph([(0, 1)])), "to_undirected"),
        (lambda: mw.Matroid.linear([[1, 2], [3]]), "rows of equal length"),
        (lambda: mw.Matroid.linear([[1, math.nan]]), "row 0, column 1"),
        (lambda: mw.Matroid.linear([[1, "2"]]), "type str"),
        (lambda: mw.bases(np.eye(2), 2), "must be a manyways.Matroid"),
        (lambda: mw.bases(mw.Matroid.uniform("ab", 1), 2, weight={"a": 1}), 'element "b"'),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(mw.InputError, match=message):
        build()
