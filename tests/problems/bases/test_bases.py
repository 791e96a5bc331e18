"""`mw.bases` against enumeration, and the generic union against the one for graphs."""

import math
import random
import re
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.engine import stopping_after, unlisted
from tests.support.optimum import Problem


def uniform(rng, size):
    rank = rng.randint(0, size)
    return mw.Matroid.uniform(size, rank), lambda chosen: len(chosen) <= rank


def partition(rng, size):
    groups, room = rng.choices(range(3), k=size), rng.choices([0, 1, 1, 2], k=3)
    return mw.Matroid.partition(groups, room), lambda chosen: all(
        sum(groups[e] == group for e in chosen) <= room[group] for group in range(3)
    )


def acyclic(edges):
    def test(chosen):
        sets = nx.utils.UnionFind()
        ends = (edges[e] for e in chosen)
        return all(sets[u] != sets[v] and not sets.union(u, v) for u, v in ends)

    return test


def graphic(rng, size):
    edges = [(rng.randrange(5), rng.randrange(5)) for _ in range(size)]
    graph = mw.Graph.from_edges([u for u, _ in edges], [v for _, v in edges])
    return mw.Matroid.graphic(graph), acyclic(edges)


def transversal(rng, size):
    slots = [rng.sample(range(4), rng.choice([0, 1, 1, 2, 2, 3])) for _ in range(size)]
    return mw.Matroid.transversal(slots), lambda chosen: any(
        len(set(pick)) == len(chosen) for pick in product(*(slots[e] for e in chosen))
    )


def linear(rng, size, form=lambda rng, matrix: matrix):
    rows = rng.randint(1, 4)
    matrix = np.array(rng.choices([0, 0, 1, 1, -1, 2], k=rows * size)).reshape(rows, size)
    given = form(rng, np.vstack([matrix] * rng.choice([1, 3])))
    return mw.Matroid.linear(
        given
    ), lambda chosen: not chosen or np.linalg.matrix_rank(matrix[:, list(chosen)]) == len(chosen)


def floats(rng, size):
    scales = rng.choices([0.1, 1e-30, 7e20], k=size)
    return linear(rng, size, lambda rng, m: rng.choice([np.array, csr_array])(m * scales))


def fractions(rng, size):
    scales = np.array([Fraction(1, rng.randint(1, 9)) for _ in range(size)])
    return linear(rng, size, lambda _, matrix: (matrix * scales).tolist())


def by_function(rng, size):
    test = rng.choice([uniform, partition, graphic, transversal, linear])(rng, size)[1]
    return mw.Matroid(size, test), test


KINDS = [uniform, partition, graphic, transversal, linear, floats, fractions, by_function]


def query(rng, kinds=KINDS, only=None):
    size = rng.randint(0, 7)
    matroid, test = rng.choice(kinds)(rng, size)
    levels = ([*filter(test, combinations(range(size), n))] for n in range(size, -1, -1))
    every = next(filter(None, levels))
    weights = draw.values(rng, size, draw.PALETTES + draw.SIGNED)
    keywords = draw.keyword_mix(rng, Problem(every, weights, [], {}).least, only=only)
    return matroid, every, rng.randint(1, 4), weights, draw.diversity_weights(rng, size), keywords


def solve_and_check(matroid, every, k, weights, diversity_weight, keywords):
    result = mw.bases(matroid, k, weight=weights, diversity_weight=diversity_weight, **keywords)
    return check(result, every, k, weights, diversity_weight, keywords)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), oracle_only=st.booleans())
def test_agrees_with_enumeration(kind, data, oracle_only):
    with unlisted(oracle_only):
        solve_and_check(*data.draw(draw.cases(query, kinds=[kind])))


@given(draw.cases(query), st.integers(0, 40))
def test_a_stopped_search_tells_the_truth(case, checks):
    with unlisted(), stopping_after(checks):
        solve_and_check(*case[:-1], case[-1] | {"time_limit": 1000})


def test_the_default_effort_is_nearly_always_optimal():
    def trial(rng):
        case = query(rng, only=("stretch", "budget", "distinct", "include_best"))
        return solve_and_check(*case) if case[2] > 1 and len(case[1]) > 2 else None

    assert draw.optimum_rate(trial) >= 0.95


@given(draw.cases(query, only=("distinct",)))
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
