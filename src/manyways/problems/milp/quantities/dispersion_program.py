"""The dispersion program: one integer program that places several solutions far from each other.

It has a copy of the model for each new solution, and models absolute differences by big-M rows.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array, hstack, vstack

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.quantities.region import GainResult, Region

# A linear expression: coefficients by column, with the constant under this key.
_CONSTANT = -1
Linear = dict[int, float]


class ScaledL1(NamedTuple):
    """The metric: an L1 distance with a scale on each coordinate. Arrays are by quantity."""

    low: Floats
    high: Floats
    rate: Floats  # what a difference of 1 adds to a distance
    fineness: Floats  # two points are distinct if their differences times these add up to 1


class DispersionProgram:
    """New solutions, one for each of the `copies`, beside the `given` points.

    Each difference takes a binary variable for its sign. With a `guess` of the new points, the
    signs are those of the guess. The program then stays linear, but its dual bound proves nothing.
    """

    def __init__(
        self,
        copies: Sequence[Model],
        columns: Ints,
        given: Floats,
        l1: ScaledL1,
        guess: Floats | None = None,
    ) -> None:
        self._copies, self._l1, self._width = copies, l1, len(copies[0].cost)
        self._upper: list[float] = []  # of the further columns, which start at 0
        self._binary: list[bool] = []
        self._rows: list[tuple[Linear, float]] = []  # each is from 0 to the number
        self._known: dict[tuple[int, float], Linear] = {}
        at = [(columns + place * self._width).tolist() for place in range(len(copies))]
        sums = np.flatnonzero(l1.high > l1.low).tolist()
        self._pairs: list[dict[int, Linear]] = []
        for one, other in combinations(range(len(copies)), 2):
            signs = None if guess is None else guess[one] - guess[other]
            self._pairs.append({q: self._between(at[one][q], at[other][q], q, signs) for q in sums})
        for one in range(len(copies)):
            for point in given:
                signs = None if guess is None else guess[one] - point
                self._pairs.append({q: self._from(at[one][q], point[q], q, signs) for q in sums})
        if guess is None and sums:  # Break the symmetry: order the copies of one model.
            for one in range(1, len(copies)):
                if copies[one] is copies[one - 1]:
                    self._rows.append(({at[one][sums[0]]: 1, at[one - 1][sums[0]]: -1}, np.inf))

    def _column(self, upper: float, binary: bool = False) -> int:
        self._upper.append(upper)
        self._binary.append(binary)
        return len(self._copies) * self._width + len(self._upper) - 1

    def _absolute(self, difference: Linear, most: float, least: float) -> Linear:
        """The magnitude of a difference that lies from -`least` to `most`."""
        if least <= 0 or most <= 0:
            return _times(difference, 1 if least <= 0 else -1)
        up, down, side = self._column(most), self._column(least), self._column(1, binary=True)
        self._rows += [
            ({**difference, up: -1, down: 1}, 0),
            ({side: most, up: -1}, np.inf),
            ({_CONSTANT: least, side: -least, down: -1}, np.inf),
        ]
        return {up: 1, down: 1}

    def _between(self, one: int, other: int, q: int, signs: Floats | None) -> Linear:
        difference, width = {one: 1.0, other: -1.0}, self._l1.high[q] - self._l1.low[q]
        if signs is not None:
            return _times(difference, 1 if signs[q] >= 0 else -1)
        return self._absolute(difference, width, width)

    def _from(self, column: int, value: float, q: int, signs: Floats | None) -> Linear:
        difference = {column: 1.0, _CONSTANT: -value}
        if signs is not None:
            return _times(difference, 1 if signs[q] >= 0 else -1)
        if (column, value) not in self._known:
            room = self._l1.high[q] - value, value - self._l1.low[q]
            self._known[column, value] = self._absolute(difference, *room)
        return self._known[column, value]

    def solve(self, closest: bool, distinct: bool, nodes: float, clock: Clock) -> GainResult:
        """The values, a row for each copy. The gain counts only the pairs with a new point."""
        l1, goal = self._l1, {}
        top = float(l1.rate @ (l1.high - l1.low)) or 1.0
        if closest:
            goal = {self._column(1.0): top}
        for pair in self._pairs:
            if distinct:
                self._rows.append((_add({_CONSTANT: -1}, pair, l1.fineness), np.inf))
            if closest:
                self._rows.append((_add(_times(goal, -1 / top), pair, l1.rate / top), np.inf))
            else:
                _add(goal, pair, l1.rate)
        constant = goal.pop(_CONSTANT, 0.0)
        columns, gain = np.array(list(goal), dtype=np.int64), np.array(list(goal.values()))
        values, dual_bound, _ = Region(self._model(), clock).greatest(columns, gain, nodes)
        if values is not None:
            values = values[: len(self._copies) * self._width].reshape(-1, self._width)
        return GainResult(values, dual_bound + constant)

    def _model(self) -> Model:
        def joined(field: str, more: Sequence[float] | Floats) -> Floats:
            return np.concatenate([*(getattr(copy, field) for copy in self._copies), more])

        shift = np.array([row.pop(_CONSTANT, 0.0) for row, _ in self._rows])
        cells = [(i, *cell) for i, (row, _) in enumerate(self._rows) for cell in row.items()]
        down, across, factors = np.array(cells).reshape(-1, 3).T
        blocks = block_diag([copy.matrix for copy in self._copies])
        lower = joined("lower", np.zeros(len(self._upper)))
        places = down.astype(np.int64), across.astype(np.int64)
        matrix = vstack([
            hstack([blocks, coo_array((blocks.shape[0], len(self._upper)))]),
            coo_array((factors, places), (len(shift), len(lower))),
        ])  # fmt: skip
        return Model(
            "", [], False, np.zeros(len(lower)), 0.0, lower, joined("upper", self._upper),
            joined("integer", self._binary) > 0, csr_array(matrix), joined("row_lower", -shift),
            joined("row_upper", np.array([most for _, most in self._rows]) - shift),
        )  # fmt: skip


def _times(linear: Linear, factor: float) -> Linear:
    return {column: factor * value for column, value in linear.items()}


def _add(total: Linear, pair: dict[int, Linear], factors: Floats) -> Linear:
    for q, linear in pair.items():
        for column, value in linear.items():
            total[column] = total.get(column, 0.0) + factors[q] * value
    return total
