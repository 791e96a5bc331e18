"""`mw.milp` on binary variables: other variables beside them, scales, and the work of HiGHS."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import settings
from scipy.optimize import linprog

import manyways as mw
from tests.support.draw import values
from tests.support.models import highs_model
from tests.support.switches.engine import recording_highs_solves


@pytest.mark.parametrize("seed", range(settings().max_examples // 10))
def test_a_weight_is_the_best_value_with_the_named_variables_fixed(seed):
    """Three named binaries, one more, an integer, a semi-continuous and a continuous variable."""
    rng = random.Random(seed)
    cost, sign = np.array(values(rng, 7, ([-3, -1, 0, 2, 5], [-0.7, 0.1, 1.3]))), (-1) ** seed
    rows, most = np.array([values(rng, 7, ([-2, -1, 0, 1, 3],)) for _ in range(3)]), [2, 1, 3]
    truth = {}
    for *fixed, semi in product(*[(0, 1)] * 4, (-1, 0, 1), [(0, 0), (1.5, 4)]):
        rest = linprog(
            sign * cost[5:], rows[:, 5:], most - rows[:, :5] @ fixed, bounds=[semi, (0, 2)]
        )
        if rest.success:
            key = tuple(np.flatnonzero(fixed[:3]).tolist())
            truth[key] = min(truth.get(key, math.inf), sign * (cost[:5] @ fixed + 7) + rest.fun)
    model = highs_model(cost, rows, most, maximize=sign < 0)
    model.offset_, kind = 7, type(model.integrality_[0])
    model.integrality_ = [kind(number) for number in (1, 1, 1, 1, 1, 2, 0)]
    model.col_lower_, model.col_upper_ = [0, 0, 0, 0, -1, 1.5, 0], [1, 1, 1, 1, 1, 4, 2]
    limit = min(truth.values()) + 2.53
    result = mw.milp(model, 9, variables=["x0", "x1", 2], budget=sign * limit)
    found = {tuple(one.edge_ids.tolist()): sign * one.weight for one in result}
    assert found == pytest.approx({key: least for key, least in truth.items() if least <= limit})
    assert result.exhausted
    for one in result:
        x = list(one.values.values())
        assert [type(value) for value in x] == [int] * 5 + [float] * 2
        assert (rows @ x <= np.add(most, 1e-7)).all()
        assert x[5] == 0 or 1.5 - 1e-9 <= x[5] <= 4
        assert cost @ x + 7 == pytest.approx(one.weight)


@pytest.mark.parametrize("big", [1e3, 1e6, 1e8, 1e10, 1e12])
@pytest.mark.parametrize("variables", [None, [0]])
def test_a_large_coefficient_lets_nothing_leak(big, variables):
    """One unit must flow through a site that is open, at a cost of 10 or 20."""
    rows = [[-big, 0, 1, 0], [0, -big, 0, 1], [0, 0, -1, -1]]
    result = mw.milp(
        [10, 20, 1, 1], 5, integrality=[1, 1, 0, 0], bounds=(0, [1, 1, np.inf, np.inf]),
        constraints=(rows, -np.inf, [0, 0, -1]), budget=25, variables=variables,
    )  # fmt: skip
    assert [one.weight for one in result] == pytest.approx([11, 21])
    assert result.exhausted


@pytest.mark.parametrize("unit", [Fraction(1, 10**9), 1, 10**12])
def test_the_limit_is_sharp_at_any_scale(unit):
    cost = [unit * 100 + unit * step if unit < 10**12 else unit + step for step in range(4)]
    cost = [float(one) for one in cost]
    one_of = {"integrality": 1, "bounds": (0, 1), "constraints": ([[1] * 4], 1, 1)}
    result = mw.milp(cost, 4, budget=cost[2], **one_of)
    assert [one.weight for one in result] == cost[:3]
    assert result.exhausted


def test_few_solutions_are_exhausted_in_few_solves():
    size = 200
    rows = np.eye(size)[1:-1] - np.eye(size)[2:]  # All but the first variable are equal.
    with recording_highs_solves() as solve:
        result = mw.milp([0] * size, 9, integrality=1, bounds=(0, 1), constraints=(rows, 0, 0))
    assert sorted(len(one.edges) for one in result) == [0, 1, size - 1, size]
    assert result.exhausted
    assert solve.call_count <= 6


def test_runs_repeat_and_print_nothing(capfd):
    cost = np.random.default_rng(0).integers(5, 30, (2, 16))
    model = highs_model(cost[0], cost[1:], [120], maximize=True)
    first, second = ([one.values for one in mw.milp(model, 3, stretch=1.1)] for _ in range(2))
    assert first == second
    assert capfd.readouterr() == ("", "")


def test_egout(shared):
    result = mw.milp(shared / "data" / "egout.mps", 5, stretch=1.1)
    assert result.best_weight == pytest.approx(568.1007)
    assert 164 <= result.value <= result.bound <= 2 * result.value
