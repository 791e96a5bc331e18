"""`mw.diversify`: the factor that follows from an oracle's declaration, and when it is dropped."""

import math
import random
from contextlib import nullcontext
from itertools import chain, repeat

import numpy as np
import pytest

import manyways as mw
from tests.support import draw
from tests.support.optimum import Problem, exact
from tests.support.oracles import KINDS, SUBSETS, subsets, tiny
from tests.support.switches.engine import without_grace
from tests.support.switches.problems import by_insertion_alone, without_listing_steps

# approximates, (a, b), and the factor of the theorem.
CASES = [
    ("distance", (1.5, 1), 3),
    ("distance", (3, 1), 6),
    ("distance", (2, 1.5), 8),
    ("similarity", (1, 1), 2),
    ("similarity", (1, 1.5), 4),
    ("similarity", (1.1, 1), 4),
    ("similarity", (2, 1), 4),
    ("similarity", (1.2, 1.5), None),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("approximates", "factors", "factor"), CASES)
def test_the_factor_holds_for_the_poorest_oracle(kind, approximates, factors, factor):
    short = overshot = 0
    for seed in range(45):
        rng = random.Random(seed)
        oracle = tiny(rng, kind, draw.POSITIVE, approximates=approximates, factors=factors)
        k = rng.randint(2, 4)
        keywords = draw.keyword_mix(rng, only=("distinct", "include_best"))
        keywords["stretch"] = rng.choice([1.5, 2, 3, 4])
        keywords["objective"] = "min" if seed % 5 == 4 else "sum"
        with (by_insertion_alone, without_listing_steps, nullcontext)[seed % 3]():
            result = oracle.diversify(k, **keywords)
        problem = Problem(
            oracle.universe, oracle.weights, oracle.diversity_weight, keywords, oracle.maximize
        )
        size = problem.largest(k)
        optimum = float(problem.optimum(size)) * (1 - 1e-9)
        chosen = [frozenset(solution.value) for solution in result]
        assert len(chosen) >= size
        assert result.value == pytest.approx(float(problem.value(chosen)))
        assert result.bound >= optimum
        over = not set(chosen) <= set(problem.admissible)
        assert not result.optimal or (result.value >= optimum and not over)
        assert not result.exhausted or set(chosen) >= set(problem.admissible)
        assert not any("declared" in note for note in result.notes)
        short, overshot = short + (result.value < optimum), overshot + over
        assert result.factor == (None if problem.closest else factor)
        least = 0
        if result.factor and approximates == "similarity" and factors[0] > 1:
            excess = factors[0] - 1
            least = oracle.diameter * 4 * excess / (1 + 2 * excess)
            assert any(f"mean distance is at least {least:.6g}" in note for note in result.notes)
        if result.factor and optimum >= least * math.comb(size, 2):
            assert result.factor * result.value >= optimum
    assert short or overshot or factors == (1, 1), "the oracle was never poor"
    assert bool(overshot) == (factors[1] > 1)


@pytest.mark.parametrize("kind", KINDS)
def test_exact_lists_the_solutions_of_an_approximate_oracle(kind):
    for seed in range(15):
        oracle = tiny(random.Random(seed), kind, draw.POSITIVE, factors=(3, 1))
        keywords = {"stretch": math.inf, "exact": True}
        with without_listing_steps():
            result = oracle.diversify(3, **keywords)
        problem = Problem(
            oracle.universe, oracle.weights, oracle.diversity_weight, keywords, oracle.maximize
        )
        assert result.optimal
        assert exact(round(result.value, 9)) == problem.optimum(problem.largest(3))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("k", [3, 20])
def test_no_declaration_no_claim(kind, k):
    result = subsets(kind, factors=(None, 1)).diversify(k, stretch=math.inf)
    assert len(result) == min(k, 15)
    assert (result.factor, result.bound, result.gap) == (None, math.inf, 1)
    assert not result.optimal
    assert not result.exhausted


def test_a_best_that_is_not_declared_optimal_may_be_beaten():
    oracle = subsets("forced", best_is_optimal=False, best=lambda: [1])
    result = oracle.diversify(9, stretch=1.5)
    assert [solution.weight for solution in result] == [1, 2, 3, 3]
    assert (result.best_weight, result.optimal, result.exhausted) == (1, False, True)
    with pytest.raises(mw.InputError, match="misses the budget"):
        oracle.diversify(2, budget=1)


class Line(mw.Oracle):
    """Its solutions are arrays, which can be neither hashed nor compared."""

    factors, metric, best_is_optimal = (1, 1), True, True

    def __init__(self, count=100, power=1):
        self.points, self.power = [np.array([x, 0]) for x in range(count)], power

    def best(self):
        return self.points[len(self.points) // 2]

    def weight(self, point):
        return 1

    def distance(self, one, other):
        return abs(one[0] - other[0]) ** self.power

    def furthest(self, request):
        return next(filter(request.allows, sorted(self.points, key=request.score)[::-1]), None)


def test_objects_come_back_as_they_are():
    oracle = Line()
    result = mw.diversify(oracle, 2)
    assert {id(one.value) for one in result} == {id(oracle.points[0]), id(oracle.points[-1])}
    assert (result.value, result.min_distance, result.factor) == (99, 99, 2)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"power": 2}, "triangle inequality"),
        ({"distance": lambda a, b: abs(a[0] - b[0]) * (1 + (a[0] < b[0]))}, "one way"),
        ({"metric": False}, "not known to be a metric"),
        ({"factors": (1.1, 1), "approximates": "similarity", "diameter": 60}, "diameter"),
    ],
)
def test_a_claim_that_fails_is_dropped(change, note):
    oracle = Line()
    vars(oracle).update(change)
    with without_listing_steps():
        result = mw.diversify(oracle, 3)
    assert (len(result), result.factor, result.bound, result.optimal) == (3, None, math.inf, False)
    assert note in " ".join(result.notes)


@pytest.mark.parametrize("kind", KINDS)
def test_an_oracle_that_is_caught_missing_a_solution_loses_its_factor(kind):
    oracle = subsets(kind)
    picks = chain([max] * 3, repeat(min))
    oracle.furthest = lambda request: next(picks)(
        filter(request.allows, SUBSETS), key=request.score, default=None
    )
    with without_listing_steps():
        result = oracle.diversify(5, stretch=math.inf)
    assert (result.factor, result.bound, result.optimal) == (None, math.inf, False)
    assert "factors do not hold" in result.notes[0]


def test_a_run_stopped_before_its_set_is_full_has_no_factor():
    with without_grace():
        result = mw.diversify(Line(), 5, time_limit=0)
    assert (len(result), result.factor, result.bound) == (1, None, math.inf)


def test_the_factor_holds_past_the_size_where_insertion_batches():
    oracle = Line(400)

    def furthest(request):
        taken = set(map(id, request.chosen))
        return next(point for point in oracle.points if id(point) not in taken)

    oracle.factors, oracle.furthest = (1000, 1), furthest
    with by_insertion_alone():
        result = mw.diversify(oracle, 205)
    assert (len(result), result.factor) == (205, 2000)
    assert result.bound <= 2000 * result.value


def test_labels_weights_and_the_users_own_form():
    class Words(mw.Oracle):
        elements, factors = frozenset("abcd"), (1, 1)

        def best(self):
            return {"word": "ab"}

        def weight(self, entry):
            return 10**12 + (entry["word"] == "cd")

        def elements_of(self, entry):
            return iter(entry["word"])

        def furthest(self, request):
            entries = ({"word": word} for word in ("ab", "ac", "cd"))
            return max(filter(request.allows, entries), key=request.score, default=None)

    result = mw.diversify(Words(), 3, diversity_weight={"d": 1, "c": 5, "b": 2, "a": 1})
    assert [(one.value["word"], one.elements) for one in result] == [
        ("ab", ["a", "b"]),
        ("ac", ["a", "c"]),
    ]
    assert (result.value, result.exhausted) == (7, True)
