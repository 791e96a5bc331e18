"""A mixed-integer model as plain arrays for HiGHS. They are copies, so the user's is unchanged."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from manyways.arrays import Flags, Floats
from manyways.engine.tools.highs import picking
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import Number
from manyways.limits import TOLERANCE
from manyways.problems.milp.model.libraries import Source
from manyways.rounding import SUM_ERROR

# HiGHS takes a bound or a cost of this size for infinite.
INFINITE = 1e20
LARGEST_COEFFICIENT = 1e15
# A row or a bound may be missed by this much, plus rounding in proportion to the row's terms.
FEASIBILITY = 1e-7
# A bound of an integer variable that is this near to an integer is taken for it.
_NEARLY_INTEGER = 1e-9


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise cost @ x + offset within the bounds on variables and rows.

    The columns past those with names are binary switches that we add for semi-continuous variables.
    """

    title: str
    names: list[str]
    maximize: bool  # the user's objective is minus ours
    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    input_warnings: tuple[str, ...] = ()  # about how it was read
    source: Source = field(default_factory=Source)

    @cached_property
    def integral(self) -> bool:
        """Whether every solution has an integer cost."""
        integers = (self.cost == np.rint(self.cost)) & (self.integer | (self.cost == 0))
        return bool(integers.all()) and self.offset.is_integer()

    @cached_property
    def binary(self) -> Flags:
        return (self.integer & (self.lower >= 0) & (self.upper <= 1))[: len(self.names)]

    @cached_property
    def magnitudes(self) -> csr_array:
        return abs(self.matrix)

    def cost_at(self, values: Floats) -> float:
        return float(self.cost @ values) + self.offset

    def cost_scale(self, values: Floats) -> float:
        """The sum of the magnitudes of the objective's terms."""
        return float(np.abs(self.cost) @ np.abs(values)) + abs(self.offset)

    def admits(self, values: Floats) -> bool:
        """Whether the values meet every row."""
        sums = self.matrix @ values
        room = FEASIBILITY + SUM_ERROR * (self.magnitudes @ np.abs(values))
        return bool(((sums >= self.row_lower - room) & (sums <= self.row_upper + room)).all())

    def weight_of(self, cost: float) -> Number:
        """The user's objective value at this cost."""
        weight = (-cost if self.maximize else cost) + 0.0
        return int(weight) if self.integral and math.isfinite(weight) else weight

    def tie(self, values: Floats) -> float:
        """Costs that are this near to the cost of these values count as equal to it."""
        return 0.5 if self.integral else TOLERANCE * self.cost_scale(values)

    def least_cost_at(self, values: Floats) -> float:
        """The cost less its own rounding error, as it is compared with a limit.

        A limit allows only for the rounding of the first optimum, whose terms may all be 0.
        """
        return self.cost_at(values) - (0 if self.integral else SUM_ERROR * self.cost_scale(values))

    def with_rows(self, rows: Any, lower: float, upper: float) -> "Model":
        """The model with these sparse rows at the end, each held between the two bounds."""
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, rows])),
            row_lower=np.append(self.row_lower, np.full(rows.shape[0], lower)),
            row_upper=np.append(self.row_upper, np.full(rows.shape[0], upper)),
        )

    def with_cost_row(self, factor: float, limit: float = math.inf) -> "Model":
        """The model with a last row that holds the cost to the limit, scaled by the factor."""
        row = csr_array(factor * self.cost[None])
        return self.with_rows(row, -math.inf, factor * (limit - self.offset))

    def widened(self, lower: Floats, upper: Floats, integer: bool) -> "Model":
        """The model with further columns, which cost nothing and are in no row yet."""
        count = len(lower)
        return replace(
            self,
            cost=np.append(self.cost, np.zeros(count)),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, np.full(count, integer)),
            matrix=csr_array(hstack([self.matrix, coo_array((len(self.row_lower), count))])),
        )

    def refuse(self, wrong: Flags, fault: str) -> None:
        """Raise an `InputError` for the first marked variable, if there is one."""
        if wrong.any():
            name = quoted(self.names[int(wrong.argmax())])
            raise InputError(f"The variable {name} of {self.title} {fault}")


def prepared(model: Model, semi: Flags) -> Model:
    """The model, checked, with its integers' bounds rounded and a switch for each semi-variable."""
    _check(model)
    lower, upper, row_lower, row_upper = (
        np.where(np.abs(bound) >= INFINITE, np.copysign(np.inf, bound), bound)
        for bound in (model.lower, model.upper, model.row_lower, model.row_upper)
    )
    lower = np.where(model.integer, np.ceil(lower - _NEARLY_INTEGER), lower) + 0.0
    upper = np.where(model.integer, np.floor(upper + _NEARLY_INTEGER), upper)
    model = replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    semi = semi & ((lower > 0) | (upper < 0))
    model.refuse(
        semi & (np.maximum(np.abs(lower), np.abs(upper)) >= LARGEST_COEFFICIENT),
        "is semi-continuous or semi-integer and has no finite bound; give it one.",
    )
    return _with_switches(model, semi) if semi.any() else model


def _check(model: Model) -> None:
    if len(set(model.names)) < len(model.names):
        name = quoted(Counter(model.names).most_common(1)[0][0])
        raise InputError(f"Several variables of {model.title} are named {name}; rename them.")
    model.refuse(~(np.abs(model.cost) < INFINITE), "has no finite cost; give one below 1e20.")
    is_nan = np.isnan(model.lower) | np.isnan(model.upper)
    model.refuse(is_nan, "has NaN as a bound; give a number.")
    wrong = model.matrix.indices[~(np.abs(model.matrix.data) < LARGEST_COEFFICIENT)]
    model.refuse(
        np.isin(np.arange(len(model.cost)), wrong),
        "has a coefficient that is NaN or at least 1e15; correct or rescale its row.",
    )
    if np.isnan([model.row_lower, model.row_upper]).any() or not np.isfinite(model.offset):
        raise InputError(
            f"A row's bound or the objective's constant in {model.title} is not a number; give one."
        )


def _with_switches(model: Model, semi: Flags) -> Model:
    """x is 0 or within its bounds exactly when lower * z <= x <= upper * z for a binary z."""
    columns = np.flatnonzero(semi)
    count, places = len(columns), np.arange(len(columns))
    picks = picking(columns, len(semi))
    above, below = (
        hstack([picks, coo_array((-bound[columns], (places, places)), (count, count))])
        for bound in (model.lower, model.upper)
    )
    lower = np.where(semi, np.minimum(model.lower, 0), model.lower)
    upper = np.where(semi, np.maximum(model.upper, 0), model.upper)
    model = replace(model, lower=lower, upper=upper).widened(np.zeros(count), np.ones(count), True)
    return model.with_rows(above, 0.0, math.inf).with_rows(below, -math.inf, 0.0)
