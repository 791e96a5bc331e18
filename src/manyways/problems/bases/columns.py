"""Linearly independent columns, in integers or in floats.

Both keep a square table of linear forms. The row of a member is zero on all other members, and the
free rows are zero on all of them. So a column fits if a free row is not zero on it, and otherwise
its circuit has the members whose rows are not.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from copy import copy
from typing import Self

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, ints
from manyways.errors import InputError, listed
from manyways.problems.bases.independent import Independent

_FREE = -1


class _Columns(Independent):
    def __init__(self, matrix: Array) -> None:
        self._columns, rows = np.ascontiguousarray(matrix.T), len(matrix)
        self._forms = np.eye(rows, dtype=matrix.dtype)
        self._member = ints(rows, _FREE)  # by row
        self.dearness = 300 + 10 * rows

    def copy(self) -> Self:
        twin = copy(self)
        twin._forms, twin._member = self._forms.copy(), self._member.copy()
        return twin

    def exchange(self, leaver: int, element: int) -> None:
        self._release(int((self._member == leaver).argmax()))
        self.add(element)

    def circuit(self, element: int, among: Flags, passed: set[int]) -> Iterator[int]:
        rows = np.flatnonzero(among[self._member] & (self._member != _FREE))
        return iter(self._member[rows[self._nonzero(rows, element)]].tolist())

    def _free(self) -> Ints:
        return np.flatnonzero(self._member == _FREE)

    def _release(self, row: int) -> None:
        self._member[row] = _FREE

    @abstractmethod
    def _nonzero(self, rows: Ints, element: int) -> Flags: ...


class ExactColumns(_Columns):
    """The matrix holds Python's integers, and so does the table: nothing is rounded."""

    def __init__(self, matrix: Array) -> None:
        super().__init__(matrix)
        self._support = [np.flatnonzero(column) for column in self._columns]

    def _values(self, rows: Ints, element: int) -> Array:
        support = self._support[element]
        values: Array = self._forms[rows[:, None], support] @ self._columns[element, support]
        return values

    def _nonzero(self, rows: Ints, element: int) -> Flags:
        return self._values(rows, element).astype(np.bool_)

    def fits(self, element: int) -> bool:
        free = self._free()
        return bool(
            self._nonzero(free[:1], element).any() or self._nonzero(free[1:], element).any()
        )

    def add(self, element: int) -> None:
        self._eliminate(np.arange(len(self._member)), element)

    def _eliminate(self, rows: Ints, element: int) -> bool:
        """Take the element if it fits, and keep these rows up to date."""
        values, forms = self._values(rows, element), self._forms
        rows, values = rows[values != 0], values[values != 0]
        free = self._member[rows] == _FREE
        if not free.any():
            return False
        pivot, lead = rows[free.argmax()], values[free.argmax()]
        for row, value in zip(rows.tolist(), values.tolist(), strict=True):
            if row != pivot:
                form = lead * forms[row] - value * forms[pivot]
                divisor = math.gcd(*form.tolist())
                forms[row] = form if divisor == 1 else form // divisor
        self._member[pivot] = element
        return True

    def greedy(self, order: list[int], most: int) -> list[int]:
        # No circuit is asked for, so the rows of members may go stale.
        grown, places = self.copy(), list[int]()
        for place, element in enumerate(order):
            if len(places) < most and grown._eliminate(grown._free(), element):
                places.append(place)
        return places


class FloatColumns(_Columns):
    """Columns have length 1 or 0, and one that is within `tolerance` of a span lies in it.

    Rows have length 1, and the free ones are orthogonal to all others. A row's value on a column
    is thus a distance.
    """

    def __init__(self, matrix: Floats, tolerance: float) -> None:
        super().__init__(matrix)
        self._tolerance = tolerance

    def _nonzero(self, rows: Ints, element: int) -> Flags:
        return np.abs((self._forms @ self._columns[element])[rows]) > self._tolerance

    def fits(self, element: int) -> bool:
        rest = self._forms[self._free()] @ self._columns[element]
        return bool(rest @ rest > self._tolerance**2)

    def add(self, element: int) -> None:
        free, forms = self._free(), self._forms
        values = forms @ self._columns[element]
        mirror = values[free]
        if not mirror.any():
            raise self.broken(np.array([element]), "turned out dependent")
        # A Householder reflection leaves only the first free row with a value.
        lead = -math.copysign(math.sqrt(mirror @ mirror), mirror[0])
        mirror[0] -= lead
        forms[free] -= np.outer(mirror * (2 / (mirror @ mirror)), mirror @ forms[free])
        self._subtract(values / lead, free[0])
        self._member[free[0]] = element
        # Each column may be far from those before it, and yet one lie in the span of the others.
        rows = np.flatnonzero(self._member != _FREE)
        members = self._member[rows]
        distances = np.einsum("ij,ij->i", forms[rows], self._columns[members])
        if np.abs(distances).min() <= self._tolerance:
            raise self.broken(members, "is independent in one order and dependent in another")

    def _release(self, row: int) -> None:
        super()._release(row)
        self._subtract(self._forms @ self._forms[row], row)

    def _subtract(self, factors: Floats, pivot: int) -> None:
        rows = np.flatnonzero((self._member != _FREE) & (factors != 0))
        forms = self._forms[rows] - np.outer(factors[rows], self._forms[pivot])
        self._forms[rows] = forms / np.linalg.norm(forms, axis=1, keepdims=True)

    def broken(self, elements: Ints, fault: str) -> Exception:
        return InputError(
            f"Some columns are too nearly dependent for the tolerance {self._tolerance:g} to tell: "
            f"the set of those at {listed(sorted(elements.tolist()))} {fault}. Choose another "
            "tolerance, or give integers or fractions."
        )
