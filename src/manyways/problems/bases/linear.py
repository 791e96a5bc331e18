"""The linear matroid of a matrix's columns: Gaussian elimination in integers, or QR in floats.

The matrix is first reduced to one with the same independent columns and no more rows than columns.
An independent set then keeps a square table of linear forms. The row of a member is zero on all
other members, and the free rows are zero on all of them. So a column fits if a free row is not zero
on it, and otherwise its circuit has the members whose rows are not.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from numbers import Rational, Real
from typing import Any, Self

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, ints
from manyways.engine.core.options import require_number
from manyways.errors import InputError, listed, quoted
from manyways.graph.sources.convert import is_sparse
from manyways.limits import EXACT_BELOW
from manyways.problems.bases.generic import IndependentSet

# The default tolerance, by the bytes of a float.
_TOLERANCES = {2: 1e-2, 4: 1e-5, 8: 1e-9}
# The reduced matrix is dense, so its entries are limited. A tall matrix is read in blocks.
_MOST_ENTRIES = 25_000_000
_BLOCK_ENTRIES = 2_000_000
_FREE = -1


def read_columns(matrix: Any, tolerance: float | None) -> tuple[IndependentSet, int]:
    """The empty independent set of the matrix's columns, and the number of columns."""
    if tolerance is not None and not 0 < require_number("tolerance", tolerance, 0) < 1:
        raise InputError(f"tolerance must lie between 0 and 1, not {quoted(tolerance)}.")
    table = _as_table(matrix)
    rows, size = table.shape
    if min(rows, size) * size > _MOST_ENTRIES:
        raise InputError(
            f"The matrix has {rows:,} rows and {size:,} columns; the smaller number times the "
            f"columns must be at most {_MOST_ENTRIES:,}. Leave some columns out."
        )
    # A data frame widens its narrow floats when it becomes one array.
    names = {str(dtype).lower() for dtype in matrix.dtypes} if hasattr(matrix, "columns") else set()
    kinds = _kinds(table) | {np.dtype(name).type for name in names & {"float16", "float32"}}
    floats = [kind for kind in kinds if not issubclass(kind, Rational | np.bool_)]
    if tolerance is None and not floats:
        return ExactColumns(_exact(table)), size
    widths = [np.dtype(kind).itemsize for kind in floats if issubclass(kind, np.floating)]
    return FloatColumns(_unit_columns(table), tolerance or _TOLERANCES[min([8, *widths])]), size


def _as_table(matrix: Any) -> Any:
    if is_sparse(matrix):
        table = matrix.tocsr()
    elif isinstance(matrix, np.ma.MaskedArray):
        table = np.array(matrix.tolist(), dtype=object)
    else:  # NumPy would round a list with large integers to floats.
        table = np.asarray(matrix, dtype=None if hasattr(matrix, "__array__") else object)
    if table.ndim != 2:
        raise InputError(
            f"matrix must have rows of equal length, and has the shape {table.shape}; its columns "
            "are the elements."
        )
    return table


def _kinds(table: Any) -> set[type]:
    """The types of the entries, which must be real numbers."""
    kinds = set(map(type, table.flat)) if table.dtype == object else {table.dtype.type}
    for kind in kinds:
        if not issubclass(kind, Real | Decimal | np.bool_) or kind is np.timedelta64:
            raise InputError(
                f"matrix has entries of the type {kind.__name__}; give real numbers, with none "
                "missing."
            )
    return kinds


def _blocks(table: Any) -> Iterator[Array]:
    """Dense runs of rows; only one unless there are more rows than columns."""
    step = max(table.shape[1], _BLOCK_ENTRIES // (table.shape[1] + 1))
    for start in range(0, max(1, table.shape[0]), step):
        block = table[start : start + step]
        yield block.toarray() if is_sparse(block) else block


def _exact(table: Any) -> Array:
    if table.shape[0] <= table.shape[1]:
        return _integers(next(_blocks(table)))
    # Over the rationals, the Gram matrix has the same null space, however the rows are scaled.
    gram = np.zeros((table.shape[1],) * 2, dtype=object)
    for block in _blocks(table):
        floats = None if block.dtype == object else block.astype(np.float64)
        if floats is not None and np.abs(floats).max(initial=0) ** 2 * len(block) < EXACT_BELOW / 2:
            gram += (floats.T @ floats).astype(np.int64).astype(object)
        else:
            integers = _integers(block)
            gram += integers.T @ integers
    return gram


def _integers(block: Array) -> Array:
    """Python's integers: each row times its common denominator."""
    if block.dtype != object:
        return (block.astype(np.int64) if block.dtype == np.bool_ else block).astype(object)
    integers = np.empty_like(block)
    for index, row in enumerate(block):
        ratios = [(int(getattr(x, "numerator", x)), int(getattr(x, "denominator", 1))) for x in row]
        common = math.lcm(*(below for _, below in ratios))
        integers[index] = [above * (common // below) for above, below in ratios]
    return integers


def _unit_columns(table: Any) -> Floats:
    """Columns of length 1 or 0, at the same angles to each other."""
    reduced, start = np.zeros((0, table.shape[1])), 0
    for block in _blocks(table):
        try:
            floats = block.astype(np.float64)
        except OverflowError:
            raise InputError("matrix has an entry too large for a float; scale it down.") from None
        for row, column in np.argwhere(~np.isfinite(floats))[:1]:
            raise InputError(
                f"matrix has {floats[row, column]} in row {start + row}, column {column} (counted "
                "from 0); fill in a finite number, or drop the row."
            )
        reduced, start = np.vstack([reduced, floats]), start + len(block)
        if len(reduced) > table.shape[1]:
            reduced = np.asarray(np.linalg.qr(reduced, mode="r"))
    # Dividing by the largest entry first keeps the squares from overflowing or vanishing.
    largest = np.abs(reduced).max(axis=0, initial=0)
    reduced /= np.where(largest > 0, largest, 1)
    reduced /= np.maximum(np.linalg.norm(reduced, axis=0), 1)
    return reduced


class _ColumnSet(IndependentSet):
    def __init__(self, matrix: Array) -> None:
        self._columns, rows = np.ascontiguousarray(matrix.T), len(matrix)
        self._forms = np.eye(rows, dtype=matrix.dtype)
        self._member = ints(rows, _FREE)  # by row: the member that it belongs to
        self.work_per_element = 300 + 10 * rows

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


class ExactColumns(_ColumnSet):
    """The matrix holds Python's integers, and so does the table: nothing is rounded."""

    def __init__(self, matrix: Array) -> None:
        super().__init__(matrix)
        self._support = [np.flatnonzero(column) for column in self._columns]

    def _values(self, rows: Ints, element: int) -> Array:
        support = self._support[element]
        return self._forms[rows[:, None], support] @ self._columns[element, support]

    def _nonzero(self, rows: Ints, element: int) -> Flags:
        return self._values(rows, element).astype(np.bool_)

    def fits(self, element: int) -> bool:
        free = self._free()
        return any(self._nonzero(rows, element).any() for rows in (free[:1], free[1:]))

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


class FloatColumns(_ColumnSet):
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
        normal = values[free]
        if not normal.any():
            raise self.broken(np.array([element]), "turned out dependent")
        # A Householder reflection leaves only the first free row with a value.
        lead = -math.copysign(math.sqrt(normal @ normal), normal[0])
        normal[0] -= lead
        forms[free] -= np.outer(normal * (2 / (normal @ normal)), normal @ forms[free])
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
