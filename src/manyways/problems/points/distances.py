"""Distances between points, computed when asked for, and what is known about them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.errors import InputError, quoted
from manyways.limits import MAX_WEIGHT, TOLERANCE, require_exact
from manyways.problems.points.inputs import Points

# The most points for which all triangles of a matrix are checked, in some tenths of a second.
_TRIANGLES_MOST = 500
# Up to this many points, a function is called both ways round on every pair.
_BOTH_WAYS_MOST = 100
# What rounding leaves of a zero, as in one minus a correlation.
_NEARLY_ZERO = 1e-14


class Distances(ABC):
    """They are finite, symmetric, not negative, and 0 from a point to itself."""

    # The triangle inequality holds.
    metric = False
    # They are the squared Euclidean distances of some other points.
    negative_type = False
    whole = False
    # What one distance may be off by, beyond relative rounding.
    error = 0.0
    # Roughly the nanoseconds that one takes.
    cost = 5
    # For each point, its greatest distance, where that is at hand.
    reach: Floats | None = None

    def __init__(self, points: Points) -> None:
        self.points = points
        self.size = len(points.values)

    @abstractmethod
    def between(self, rows: Ints, columns: Ints) -> Floats:
        """A new matrix of the distances of these pairs."""

    def along(self, row: int, start: int, stop: int) -> Floats:
        """From one point to a range of points."""
        return np.asarray(self.between(np.array([row]), np.arange(start, stop))[0])

    def wrong(self, one: int, other: int, value: object, remedy: str) -> InputError:
        """The error for the distance of a pair."""
        points = self.points
        return InputError(
            f"The distance from {points.row(one)} to {points.row(other)} of {points.name} is "
            f"{quoted(value)}; {remedy}."
        )


class Precomputed(Distances):
    """Read from a matrix."""

    def __init__(self, points: Points, k: int) -> None:
        super().__init__(points)
        _require_square(points)
        values = points.values
        self.whole = values.dtype.kind != "f"
        matrix = values.astype(np.float64)
        highest = float(matrix.max())
        if self.whole:
            count = k * (k - 1) // 2
            require_exact(highest * max(1, count), f"{count:,} of the largest distances")
        relative = 0.0 if self.whole else max(TOLERANCE, 4 * float(np.finfo(values.dtype).eps))
        noise = 0.0 if self.whole else min(highest, 1.0) * _NEARLY_ZERO
        points.refuse(matrix < -noise, "a distance cannot be negative")
        if (selfish := matrix.diagonal() > noise).any():
            row = int(selfish.argmax())
            raise points.error(row, row, "the distance from a point to itself must be 0")
        for row in range(self.size):
            own, mirror = matrix[row, row:], matrix[row:, row]
            if (uneven := np.abs(own - mirror) > relative * own + noise).any():
                other = row + int(uneven.argmax())
                back = f"the way back is {quoted(values[other, row])}, so make the matrix symmetric"
                raise self.wrong(row, other, values[row, other], f"{back}, as by (D + D.T) / 2")
            own[:] = mirror[:] = np.maximum((own + mirror) / 2, 0)
        np.fill_diagonal(matrix, 0)
        self._matrix, self.reach = matrix, matrix.max(axis=1)
        self.metric = self.size <= _TRIANGLES_MOST and _obeys_triangles(matrix)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        return self._matrix[np.ix_(rows, columns)]


def _require_square(points: Points) -> None:
    height, width = points.values.shape
    if height != width:
        raise InputError(
            f"{points.name} has {height:,} rows and {width:,} columns of numbers, and a matrix of "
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
    direct = matrix * (1 - 1e-14)
    return all((direct <= np.add.outer(via, via)).all() for via in matrix)


class Called(Distances):
    """Given by the user's function of two rows."""

    cost = 5_000

    def __init__(self, points: Points, function: Callable[[Floats, Floats], Any]) -> None:
        super().__init__(points)
        self._function = function
        self._rows = points.values.view()
        self._rows.flags.writeable = False
        self._known = lru_cache(maxsize=200_000)(self._pair)
        if (own := self._call(0, 0)) > 1e-7:
            raise self.wrong(0, 0, own, "metric must give a distance, not a similarity")

    def __reduce__(self) -> tuple[Any, ...]:
        return Called, (self.points, self._function)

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
            if not math.isclose(there, back, rel_tol=1e-6, abs_tol=_NEARLY_ZERO):
                remedy = f"the way back is {back}, and metric must be symmetric"
                raise self.wrong(one, other, there, remedy)
        return there

    def _call(self, one: int, other: int) -> float:
        value = self._function(self._rows[one], self._rows[other])
        number: Any = value.item() if getattr(value, "size", 0) == 1 else value
        if not (isinstance(number, Real) and -_NEARLY_ZERO <= float(number) <= MAX_WEIGHT):
            raise self.wrong(one, other, value, "metric must give a finite number of at least 0")
        return max(0.0, float(number))
