"""The one check of validity and of the promises, for the results of every family."""

import math
from itertools import combinations

import numpy as np
import pytest

from tests.support.optimum import Problem, total

RELATIVE = 1e-9


def check(
    result,
    universe,
    k,
    weights,
    diversity_weight,
    keywords,
    *,
    maximize=False,
    overlap=False,
    promise_optimal=None,
    promise_half=True,
    allowed=None,
):
    """Assert everything that a result says, and return whether it reaches the optimum.

    Args:
        universe: All solutions of the plain problem, as collections of edge ids.
        weights: The weight of each edge.
        diversity_weight: The diversity weight of each edge.
        keywords: Those of the call. A default stretch other than 1 must be spelt out.
        maximize: Whether heavier solutions are better.
        overlap: Whether value and bound are shared weight, as for routes.
        promise_optimal: Whether the set must be proven optimal. By default it must with repeats,
            no slack and the sum; pass False where the family does not promise that. `exact=True`
            always must, and a time limit or `quick` lifts both.
        promise_half: Whether a sum of distances must reach half its bound, given no time limit.
        allowed: A rule on whole sets. It gets a list of frozensets, a best one first.
    """
    problem = Problem(universe, weights, diversity_weight, keywords, maximize, overlap)
    chosen = _check_solutions(result, problem)
    assert allowed is None or allowed(chosen), "the set breaks its rule"
    _check_measures(result, problem, chosen)
    _check_gap(result, problem, chosen)

    unhurried = keywords.get("time_limit") is None and not keywords.get("quick")
    largest = problem.largest(k, allowed)
    _check_count(result, problem, chosen, k, largest, complete=unhurried and allowed is None)
    reached = _check_bound(result, problem, chosen, largest, allowed)

    if promise_optimal is None:
        slack = keywords.get("stretch") not in (None, 1) or keywords.get("budget") is not None
        promise_optimal = not (slack or problem.distinct or problem.closest or overlap)
    if unhurried and (promise_optimal or keywords.get("exact")):
        assert result.optimal, f"{result} must be proven optimal"
    if unhurried and promise_half and not (problem.closest or overlap):
        assert _at_most(result.bound, 2 * result.value, problem.diversity_weight), (
            f"{result}: under half"
        )
    return reached


def _integral(values):
    return all(abs(value) == math.inf or value.denominator == 1 for value in values)


def _slack(values, *numbers):
    """Integers get no tolerance. Floats get one that also covers cancellation in a sum."""
    if _integral(values):
        return 0
    size = sum(abs(value) for value in values if abs(value) != math.inf)
    return RELATIVE * min(map(abs, numbers)) + 1e-14 * size


def _at_most(low, high, values):
    return low <= high or low - high <= _slack(values, low, high)


def _same(reported, true, values):
    return _at_most(reported, true, values) and _at_most(true, reported, values)


def _check_solutions(result, problem):
    chosen = []
    for solution in result:
        ids = solution.edge_ids
        assert isinstance(ids, np.ndarray)
        assert (ids.ndim, ids.dtype.kind) == (1, "i")
        one = frozenset(ids.tolist())
        assert len(one) == len(ids), f"{ids} repeats an edge"
        assert one in problem.costs, f"{ids} is no solution"
        assert one in problem.admissible, f"{ids} is past the limit"
        assert _same(solution.weight, total(problem.weights, one), problem.weights), "wrong weight"
        chosen.append(one)
    assert chosen, "no solution came back"
    costs = [problem.costs[one] for one in chosen]
    assert costs == sorted(costs), "the solutions are not in order, best first"
    assert _same(result.best_weight, problem.sign * problem.least, problem.weights), "best_weight"
    assert not problem.include_best or costs[0] == problem.least, "the first is not a best one"
    assert not problem.distinct or len(set(chosen)) == len(chosen), "a solution comes twice"
    return chosen


def _check_measures(result, problem, chosen):
    matrix = [[problem.distance(one, other) for other in chosen] for one in chosen]
    assert result.distances.shape == (len(chosen), len(chosen))
    for (row, column), reported in np.ndenumerate(result.distances):
        assert _same(reported.item(), matrix[row][column], problem.diversity_weight), (
            "wrong distances"
        )
    assert result.distances.min() >= 0
    pairs = [matrix[row][column] for row, column in combinations(range(len(chosen)), 2)]
    assert _same(result.diversity, sum(pairs), problem.diversity_weight), "wrong diversity"
    assert _same(result.min_distance, min(pairs, default=0), problem.diversity_weight), (
        "wrong min_distance"
    )
    assert _same(result.value, problem.value(chosen), problem.diversity_weight), "wrong value"
    assert isinstance(result.method, str)
    assert result.method
    assert all(isinstance(note, str) and note for note in result.notes)


def _check_gap(result, problem, chosen):
    value, bound = result.value, result.bound
    assert bound <= value if problem.overlap else value <= bound, "the value passes the bound"
    assert not result.optimal or value == bound, "optimal, and yet a gap"
    if value == bound:
        gaps = [0]
    elif problem.overlap:
        # Tied shortest routes may differ in diversity weight, and any of them may set the scale.
        scales = [problem.value([best] * len(chosen)) for best in problem.best]
        gaps = [float((value - bound) / (scale or value)) for scale in scales]
    else:
        gaps = [1 if bound == math.inf else (bound - value) / bound]
    assert any(result.gap == pytest.approx(gap, rel=RELATIVE, abs=0) for gap in gaps), "wrong gap"


def _check_count(result, problem, chosen, k, largest, complete):
    assert len(chosen) <= largest, "too many solutions"
    assert not complete or len(chosen) == largest, f"{largest} solutions are due"
    assert len(chosen) == k or result.notes, "fewer than k, and no note says why"
    if result.exhausted:
        assert set(chosen) == set(problem.admissible) or len(chosen) == largest < k, "not exhausted"
    elif complete:
        assert len(chosen) == k, "all solutions came back, and exhausted does not say so"


def _check_bound(result, problem, chosen, largest, allowed):
    # Overlap grows with the set, so its bound speaks of sets of the size that came back.
    optimum = problem.optimum(len(chosen) if problem.overlap else largest, allowed)
    low, high = (result.bound, optimum) if problem.overlap else (optimum, result.bound)
    assert _at_most(low, high, problem.diversity_weight), (
        f"false bound {result.bound}: {optimum} is possible"
    )
    reached = len(chosen) == largest and _same(
        problem.value(chosen), optimum, problem.diversity_weight
    )
    assert reached or not result.optimal, f"falsely optimal: {largest} solutions reach {optimum}"
    return reached
