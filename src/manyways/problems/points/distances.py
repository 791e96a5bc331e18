"""Distances between points, computed when asked for, and what is known about them."""

from abc import ABC, abstractmethod

import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.errors import InputError, quoted
from manyways.io.matrices.data import Points
from manyways.limits import require_exact
from manyways.words import counted

# The most points for which all triangles of a matrix are checked, in some tenths of a second.
_TRIANGLES_MOST = 500
_SINGLE = float(np.finfo(np.float32).eps)
# What a long sum in single precision may be off by. It holds for all floats, because a matrix
# loses its type in a list or a file, and keeps its errors.
ROUNDING = 32 * _SINGLE
# An error beyond this share of the distances is not put down to rounding.
_MOST_NOISE = 1e-3


class Distances(ABC):
    """They are finite, symmetric, not negative, and 0 from a point to itself."""

    # The triangle inequality holds.
    metric = False
    # They are the squared Euclidean distances of some other points.
    negative_type = False
    integral = False
    # What one distance may be off by, beyond relative rounding.
    error = 0.0
    # Roughly the nanoseconds that one takes.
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
        """From one point to a range of points."""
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


class Precomputed(Distances):
    """Read from a matrix. It is rid of rounding first, so all proofs are about one exact matrix."""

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
        if (selfish := matrix.diagonal() > to_itself).any():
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


def _rounding(given: Array, matrix: Floats) -> tuple[float, float, float]:
    """The errors to accept: as a share of a distance, in any distance, and on the diagonal."""
    step = float(np.finfo(given.dtype).eps)
    relative, highest = max(ROUNDING, 4 * step), float(matrix.max())
    # One minus a similarity has the error of numbers near 1, however small it is. Its coarse
    # steps tell it from a matrix in tiny units.
    from_one = relative <= _MOST_NOISE * highest or not (matrix % (max(step, _SINGLE) / 4)).any()
    noise = relative if from_one else _MOST_NOISE * max(highest, 0)
    # The diagonal may hold the root of an error. The median ignores huge stand-ins for infinity.
    typical = float(np.median(matrix[:: len(matrix) // 100 + 1]))
    to_itself = max(noise, (_MOST_NOISE if step >= _SINGLE else ROUNDING) * typical)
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
    direct = matrix * (1 - 1e-14)
    return all((direct <= np.add.outer(via, via)).all() for via in matrix)
