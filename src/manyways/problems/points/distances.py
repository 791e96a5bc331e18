"""The interface of distances between points, and those from the user's matrix or function."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.errors import InputError, quoted
from manyways.io.matrices.data import Points
from manyways.limits import MAX_WEIGHT, require_exact
from manyways.problems.points.inputs import Function
from manyways.rounding import REORDERING_ERROR, SINGLE_PRECISION_ERROR
from manyways.words import counted

# The most points for which all triangles of a matrix are checked, in some tenths of a second.
_TRIANGLES_MOST = 500
_EPS32 = float(np.finfo(np.float32).eps)
# An error beyond this share of the distances is not put down to rounding.
_MOST_NOISE = 1e-3

# Up to this many points, a function's symmetry is checked on every pair; beyond, on one in 16.
_BOTH_WAYS_MOST = 100
_LEAST = -SINGLE_PRECISION_ERROR  # Rounding may leave a distance this far below 0.


class Distances(ABC):
    """Distances are finite, symmetric, not negative, and 0 from a point to itself."""

    # The triangle inequality holds.
    metric = False
    # The distances are the squared Euclidean ones of some other points.
    negative_type = False
    integral = False
    # What one distance may be off by, beyond relative rounding.
    error = 0.0
    # Roughly the nanoseconds that one distance takes.
    cost = 5
    # The end of the metric's range.
    greatest = np.inf
    # For each point, its greatest distance, where that is at hand.
    reach: Floats | None = None

    def __init__(self, points: Points) -> None:
        self.points = points
        self.size = len(points.values)

    @abstractmethod
    def between(self, rows: Ints, columns: Ints) -> Floats:
        """A new matrix of the distances of these pairs."""

    def along(self, row: int, start: int, stop: int) -> Floats:
        """The distances from one point to a range of points."""
        return np.asarray(self.between(np.array([row]), np.arange(start, stop))[0])

    def wrong(self, one: int, other: int, value: object, remedy: str) -> InputError:
        """The error for the distance of a pair."""
        points = self.points
        return InputError(
            f"The distance from {points.row(one)} to {points.row(other)} of {points.name} is "
            f"{quoted(value)}; {remedy}."
        )

    def undefined(self, one: int, other: int, value: float, metric: str) -> InputError:
        """The error for a pair that has no distance."""
        remedy = f"{metric} is not defined for them, so leave one out or change the metric"
        return self.wrong(one, other, value, remedy)


class MatrixDistances(Distances):
    """Rounding errors are removed first, so that all proofs are about one exact matrix."""

    def __init__(self, points: Points, k: int) -> None:
        super().__init__(points)
        _require_square(points)
        values = points.values
        self.integral = values.dtype.kind != "f"
        matrix = values.astype(np.float64)
        highest = float(matrix.max())
        if self.integral:
            count = k * (k - 1) // 2
            require_exact(highest * max(1, count), f"{count:,} of the largest distances")
        relative, noise, to_itself = (0.0, 0.0, 0.0) if self.integral else _rounding(values, matrix)
        points.refuse(matrix < -noise, "a distance cannot be negative")
        if (nonzero := matrix.diagonal() > to_itself).any():
            row = int(nonzero.argmax())
            raise points.error(row, row, "the distance from a point to itself must be 0")
        for row in range(self.size):
            upper, lower = matrix[row, row:], matrix[row:, row]
            if (uneven := np.abs(upper - lower) > relative * upper + noise).any():
                other = row + int(uneven.argmax())
                back = f"the way back is {quoted(values[other, row])}, so make the matrix symmetric"
                raise self.wrong(row, other, values[row, other], f"{back}, as by (D + D.T) / 2")
            upper[:] = lower[:] = np.maximum((upper + lower) / 2, 0)
        np.fill_diagonal(matrix, 0)
        self._matrix, self.reach = matrix, matrix.max(axis=1)
        self.metric = self.size <= _TRIANGLES_MOST and _obeys_triangles(matrix)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        return self._matrix[np.ix_(rows, columns)]


def _rounding(given: Array, matrix: Floats) -> tuple[float, float, float]:
    """The errors to accept: as a share of a distance, in any distance, and on the diagonal."""
    step = float(np.finfo(given.dtype).eps)
    relative, highest = max(SINGLE_PRECISION_ERROR, 4 * step), float(matrix.max())
    # One minus a similarity has the error of numbers near 1, however small it is. Its coarse
    # steps tell it from a matrix in tiny units.
    from_one = relative <= _MOST_NOISE * highest or not (matrix % (max(step, _EPS32) / 4)).any()
    noise = relative if from_one else _MOST_NOISE * max(highest, 0)
    # The diagonal may hold the root of an error. The median ignores huge stand-ins for infinity.
    typical = float(np.median(matrix[:: len(matrix) // 100 + 1]))
    to_itself = max(noise, (_MOST_NOISE if step >= _EPS32 else SINGLE_PRECISION_ERROR) * typical)
    # Where squares were subtracted, the diagonal shows the error of all entries.
    shown = 4 * float(np.abs(matrix.diagonal()).max())
    return relative, max(noise, min(shown, relative * typical)), to_itself


def _require_square(points: Points) -> None:
    height, width = points.values.shape
    if height != width:
        raise InputError(
            f"{points.name} has {counted(height, 'row')} and {counted(width, 'column')} "
            "of numbers, and a matrix of "
            "distances must be square; for coordinates, name a metric."
        )
    if points.labels is not None and points.columns is not None:
        rows, columns = (list(map(str, names)) for names in (points.labels, points.columns))
        if rows != columns and set(rows) == set(columns):
            raise InputError(
                f"{points.name} has its rows and its columns in different orders; sort them alike."
            )


def _obeys_triangles(matrix: Floats) -> bool:
    # Points on a line meet the inequality only up to rounding, which bounds allow for.
    direct = matrix * (1 - REORDERING_ERROR)
    return all((direct <= np.add.outer(via, via)).all() for via in matrix)


class FunctionDistances(Distances):
    """Given by the user's function of two points."""

    cost = 5_000

    def __init__(self, points: Points, function: Function) -> None:
        super().__init__(points)
        self._function = function
        self._rows = points.values.view()
        self._rows.flags.writeable = False
        self._known = lru_cache(maxsize=200_000)(self._pair)
        if (to_itself := self._call(0, 0)) > SINGLE_PRECISION_ERROR:
            raise self.wrong(0, 0, to_itself, "metric must give a distance, not a similarity")

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionDistances, (self.points, self._function)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        others, block = columns.tolist(), np.empty((len(rows), len(columns)))
        for place, one in enumerate(rows.tolist()):
            block[place] = [self._known(min(one, other), max(one, other)) for other in others]
        return block

    def _pair(self, one: int, other: int) -> float:
        if one == other:
            return 0.0
        there = self._call(one, other)
        if self.size <= _BOTH_WAYS_MOST or (one + other) % 16 == 0:
            back = self._call(other, one)
            # The absolute margin is what rounding leaves of a zero, as in 1 - a correlation.
            if not math.isclose(there, back, rel_tol=1e-6, abs_tol=REORDERING_ERROR):
                remedy = f"the way back is {back}, and metric must be symmetric"
                raise self.wrong(one, other, there, remedy)
        return there

    def _call(self, one: int, other: int) -> float:
        value = self._function(self._rows[one], self._rows[other])
        number: Any = value.item() if getattr(value, "size", 0) == 1 else value
        if not isinstance(number, Real) or not _LEAST <= float(number) <= MAX_WEIGHT:
            raise self.wrong(one, other, value, "metric must give a finite number of at least 0")
        return max(0.0, float(number))
