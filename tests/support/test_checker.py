"""The checker accepts a true result and catches each kind of false one."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.checker import check
from tests.support.optimum import Problem

# The first three tie at 0.3, though not in floats.
UNIVERSE = [(0, 1), (2,), (0, 3), (4,)]
WEIGHTS = [0.1, 0.2, 0.3, 0.2, 0.6]
DIVERSITY_WEIGHT = [1, 1, 2, 4, 20]


class Claim(list):
    def __init__(self, solutions=((2,), (0, 3)), distance=7, **changes):
        for ids in solutions:
            weight = sum(WEIGHTS[edge] for edge in ids)
            self.append(SimpleNamespace(edge_ids=np.array(ids), weight=weight))
        self.best_weight, self.gap, self.method, self.notes = 0.3, 0, "a guess", ()
        self.diversity = self.min_distance = self.value = self.bound = distance
        self.distances = np.array([[0, distance], [distance, 0]])
        self.optimal, self.exhausted = True, False
        vars(self).update(changes)


def judge(claim, k=2, **keywords):
    return check(claim, UNIVERSE, k, WEIGHTS, DIVERSITY_WEIGHT, keywords)


def test_true_results_pass():
    assert judge(Claim())
    assert not judge(Claim([(0, 1), (2,)], 4, optimal=False, bound=8, gap=0.5))


@pytest.mark.parametrize(
    ("claim", "keywords", "complaint"),
    [
        (Claim([(2,), (0,)]), {}, "no solution"),
        (Claim([(2,), (4,)], 22), {}, "past the limit"),
        (Claim([(4,), (2,)], 22), {"stretch": 2}, "not in order"),
        (Claim([(2,), (2,)], 0), {}, "twice"),
        (Claim([(0, 1), (2,)], 4), {}, "false bound"),
        (Claim(), {"budget": 0.6}, "false bound"),
        (Claim([(0, 1), (2,)], 4, optimal=False, bound=16, gap=0.75), {}, "under half"),
        (Claim(optimal=False), {"exact": True}, "must be proven"),
        (Claim(optimal=False), {"distinct": False}, "must be proven"),
        (Claim(exhausted=True), {}, "not exhausted"),
        (Claim(), {"k": 3}, "3 solutions are due"),
        (Claim(diversity=8), {}, "diversity"),
        (Claim(min_distance=6), {}, "min_distance"),
        (Claim(best_weight=0.31), {}, "best_weight"),
        (Claim(gap=0.1), {}, "gap"),
    ],
)
def test_false_results_fail(claim, keywords, complaint):
    with pytest.raises(AssertionError, match=complaint):
        judge(claim, **keywords)


def test_optima_of_the_other_objectives():
    def problem(maximize=False, overlap=False, **keywords):
        return Problem(UNIVERSE, WEIGHTS, DIVERSITY_WEIGHT, keywords, maximize, overlap)

    assert problem(objective="min").optimum(3) == 4
    assert problem(overlap=True).optimum(3) == 1
    assert problem(overlap=True, distinct=False, objective="min").optimum(4) == 2
    assert problem(maximize=True, stretch=1.9).admissible == [{4}]
    assert problem(maximize=True, stretch=2).optimum(2) == 25
    assert problem().largest(3, lambda chosen: sum(0 in one for one in chosen) < 2) == 2
