"""`quick=True` in every solver but `routes`: all claims are true, and no long step runs."""

import numpy as np
import pytest
from hypothesis import given, settings

import manyways as mw
from tests.problems.arborescences import test_arborescences
from tests.problems.bases import test_bases, test_trees
from tests.problems.cuts import test_cuts
from tests.problems.matchings import test_matchings
from tests.problems.milp.test_milp import binary_case
from tests.problems.points import test_points
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import simple_paths
from tests.support.oracles import KINDS, tiny

QUICK = {"quick": True, "exact": False}
FAMILIES = [test_arborescences, test_bases, test_trees, test_cuts, test_matchings]
RANDOM = draw.cases(lambda rng: rng)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda own: own.__name__.rpartition("_")[2])
@given(rng=RANDOM)
def test_sets_agree_with_enumeration(family, rng):
    *case, keywords = family.query(rng)
    family.solve_and_check(*case, keywords | QUICK)


@given(RANDOM)
def test_paths_agree_with_enumeration(rng):
    small = draw.layered_multigraph(rng)
    k, keywords, last = rng.randint(1, 4), draw.keyword_mix(rng) | QUICK, small.nodes - 1
    if min(small.weights) == 0:
        keywords.pop("stretch", None)
    result = mw.paths(small.graph(), 0, last, k, **keywords)
    check(result, simple_paths(small, 0, last), k, small.weights, small.weights, keywords)


@settings(max_examples=50)
@given(draw.cases(binary_case))
def test_models_agree_with_enumeration(case):
    case.keywords.update(QUICK)
    result = case.solve()
    case.check(result)
    assert result.method in ("furthest insertion", "one best solution")


@given(*test_points.CALLS)
def test_points_agree_with_enumeration(instance, k, objective, distinct):
    points, metric, matrix, _ = instance
    result = mw.disperse(points, k, metric=metric, objective=objective, distinct=distinct, **QUICK)
    test_points.check(result, matrix, k, objective, distinct)
    assert "swaps" not in result.method


@given(RANDOM)
def test_an_oracle_keeps_its_factor(rng):
    oracle, k = tiny(rng, rng.choice(KINDS), draw.POSITIVE), rng.randint(1, 5)
    keywords = draw.keyword_mix(rng) | QUICK
    result = oracle.diversify(k, **keywords)
    for solution in result:
        solution.edge_ids = np.array(solution.value, dtype=np.int64)
    arguments = oracle.universe, k, oracle.weights, oracle.diversity_weight, keywords
    check(result, *arguments, maximize=oracle.maximize)
    assert result.factor == (2 if keywords["objective"] == "sum" else None)
    assert not result.factor or result.bound <= 2 * result.value * (1 + 1e-9)
    assert "swaps" not in result.method


def test_an_overshoot_only_fills_a_quick_set():
    ring = mw.Graph.from_edges("abcd", "bcda", weight=[10, 10, 10, 11])
    result = mw.spanning_trees(ring, 3, overshoot=0.1, quick=True)
    assert [tree.weight for tree in result] == [30, 31, 31]
    assert not result.optimal


def test_quick_and_exact_exclude_each_other():
    with pytest.raises(mw.InputError, match="not both"):
        mw.disperse([0, 1, 2], 2, quick=True, exact=True)
