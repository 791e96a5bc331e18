"""The input of `disperse`: points in any form as one array with labels, and the `chosen` rows."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from manyways.arrays import Array, Floats, objects
from manyways.engine.core.options import Options
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.headings import is_identifier
from manyways.graph.sources.convert import is_sparse
from manyways.io.matrices.data import Points
from manyways.words import counted

# Squared distances, summed over all pairs, must stay far from overflow.
_LARGEST = 1e100
# An array of bytes with more entries than this is viewed as Booleans, and not copied.
_COPIED_BITS_MOST = 10_000_000
Function = Callable[[Any, Any], Any]


def points_of(given: Any, matrix: bool, bits: bool = False) -> Points:
    """The checked numbers: integers or floats for a matrix, and floats for coordinates.

    With `bits`, coordinates that are all 0 or 1 become Booleans, which are an eighth as large.
    """
    points = given if isinstance(given, Points) else _unpacked(given, matrix)
    values = points.values
    if values.ndim not in (1, 2):
        raise InputError(f"points has the shape {values.shape}; give one row for each point.")
    if not values.size:
        lacking = "coordinates" if len(values) else "points"
        raise InputError(f"{points.name} has no {lacking}; give one row of numbers for each point.")
    if values.ndim == 1:
        if matrix:
            points = Points(_square(_numbers(Points(values[:, None], name="The condensed matrix"))))
        else:
            points = points._replace(values=values[:, None])
    values = _numbers(points)
    if bits and _are_bits(values):
        # `BitDistances` packs a copy anyway. A second copy would take longer than the search.
        large = values.itemsize == 1 and values.size > _COPIED_BITS_MOST
        return points._replace(values=values.view(np.bool_) if large else values.astype(np.bool_))
    # A copy, since a result measures its distances only when asked for them.
    return points._replace(values=values if matrix else np.array(values, np.float64, order="C"))


def _are_bits(values: Array) -> bool:
    kind = values.dtype.kind
    if kind == "f":
        return bool(((values == 0) | (values == 1)).all())
    return kind == "b" or bool((kind == "u" or values.min() >= 0) and values.max() <= 1)


def _numbers(points: Points) -> Array:
    values = points.values
    if values.dtype.kind not in "biuf":
        if values.dtype != object:
            raise points.error(0, 0, "give real numbers")
        is_real = np.frompyfunc(lambda entry: isinstance(entry, Real | Decimal | np.bool_), 1, 1)
        points.refuse(~is_real(values).astype(bool), "give a number")
        points.refuse(values != values, "give a finite number")
        points.refuse(abs(values) > _LARGEST, f"give a number within ±{_LARGEST:g}")
        integral = all(isinstance(entry, int) and abs(entry) < 2**63 for entry in values.flat)
        values = values.astype(np.int64 if integral else np.float64)
    if values.dtype.kind == "f" and not max(-float(values.min()), float(values.max())) <= _LARGEST:
        points.refuse(~np.isfinite(values), "give a finite number, or leave the point out")
        points.refuse(np.abs(values) > _LARGEST, f"give a number within ±{_LARGEST:g}")
    return values


def _square(condensed: Floats) -> Floats:
    from scipy.spatial.distance import squareform

    size = round((1 + (1 + 8 * len(condensed)) ** 0.5) / 2)
    if size * (size - 1) // 2 != len(condensed):
        raise InputError(
            f"A condensed matrix of n points has n(n - 1)/2 distances, and this has "
            f"{len(condensed):,}; give the result of pdist, or a square matrix."
        )
    return np.asarray(squareform(condensed.ravel()))


def _unpacked(given: Any, matrix: bool) -> Points:
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(given, pandas.Series):
        return Points(given.to_numpy(), given.index.tolist())
    if pandas and isinstance(given, pandas.DataFrame):
        columns = [given.iloc[:, i].to_numpy() for i in range(given.shape[1])]
        plain = given.index.equals(pandas.RangeIndex(len(given)))
        return _frame(list(given.columns), columns, None if plain else given.index.tolist(), matrix)
    if polars and isinstance(given, polars.DataFrame):
        return _frame(given.columns, [column.to_numpy() for column in given], None, matrix)
    if is_sparse(given):
        raise InputError("points is a sparse array; give points.toarray().")
    if isinstance(given, np.ma.MaskedArray):
        given = given.tolist()
    return Points(np.asarray(given) if hasattr(given, "__array__") else _nested(given))


def _frame(names: list[Any], columns: list[Array], index: list[Any] | None, matrix: bool) -> Points:
    """A first column of text gives the labels; failing that the index, or else an identifier."""
    if not columns or not len(columns[0]):
        return Points(np.zeros((0, 0)))
    text = columns[0].dtype.kind in "OU" and isinstance(columns[0][0], str)
    ids = [i for i, name in enumerate(names) if is_identifier(name)]
    if matrix:
        ids = [0] if ids[:1] == [0] and len(columns) > len(columns[0]) else []
    naming = [0] if text else ids[:1] if index is None else []
    kept = [i for i in range(len(names)) if i not in (*naming, *ids)]
    labels = columns[naming[0]].tolist() if naming else index
    skipped = [names[i] for i in ids if columns[i].dtype.kind in "iuf"]
    notes = [f"Taken for identifiers and not for coordinates: {listed(skipped)}."] * bool(skipped)
    mixed = any(columns[i].dtype.kind not in "biuf" for i in kept)
    parts = [_objects(columns[i]) if mixed else columns[i] for i in kept]
    values = np.column_stack(parts) if kept else np.zeros((len(columns[0]), 0))
    return Points(values, labels, [names[i] for i in kept], notes=tuple(notes))


def _objects(column: Array) -> Array:
    """The column as objects. Dates become text, since they would otherwise become integers."""
    return (column.astype(str) if column.dtype.kind in "mM" else column).astype(object)


def _nested(given: Any) -> Array:
    if not is_sequence(given):
        raise InputError(
            f"points must be an array, a list of rows or a data frame, not {type(given).__name__}."
        )
    rows = list(given)
    sizes = [len(row) if is_sequence(row) else None for row in rows]
    for number, size in enumerate(sizes):
        if size != sizes[0]:
            found, first = (
                "a lone value" if s is None else counted(s, "value") for s in (size, sizes[0])
            )
            raise InputError(
                f"points is ragged: row {number} has {found}, and row 0 has {first}; give every "
                "point the same number."
            )
    if rows and all(hasattr(row, "ToBitString") for row in rows):  # RDKit's, slow to iterate over
        digits = np.frombuffer("".join(row.ToBitString() for row in rows).encode(), np.uint8)
        return np.asarray(digits.reshape(len(rows), -1) == ord("1"))
    try:
        values = np.array(rows)
    except ValueError:
        raise InputError("points has lists inside its rows; give one flat row a point.") from None
    # One word would turn all numbers into text, and hide where it is.
    return values if values.dtype.kind in "biuf" else np.array(rows, dtype=object)


def is_sequence(value: Any) -> bool:
    """Whether the value has items in an order, and is no text."""
    sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return sized and not isinstance(value, str | bytes | Mapping | set | frozenset)


def chosen_rows(chosen: Any, points: Points, options: Options) -> tuple[list[int], str | None]:
    """The rows, and a warning if a number among them is also the label of another row."""
    if chosen is None:
        return [], None
    listlike = isinstance(chosen, Iterable) and getattr(chosen, "ndim", 1) == 1
    if not listlike or isinstance(chosen, str | bytes | Mapping):
        raise InputError(f"chosen must be a list of rows, such as [0, 5], not {quoted(chosen)}.")
    items = list(chosen)
    named: dict[str, list[int]] = {}
    for row, label in enumerate(() if points.labels is None else points.labels):
        named.setdefault(str(label), []).append(row)
    rows = [_row(item, points, named) for item in items]
    for row, count in Counter(rows).items():
        if count > 1 and options.distinct:
            raise InputError(f"chosen has row {row} more than once; give each row once.")
    if len(rows) > options.k:
        raise InputError(
            f"chosen has {len(rows):,} rows, and k is {options.k:,}; k counts the chosen rows too, "
            "so add to them the number of new points that you want."
        )
    for item, row in zip(items, rows, strict=True):
        if row not in (others := named.get(str(item), [row])):
            return sorted(rows), (
                f"Numbers in chosen are taken for rows, counted from 0, so {item} is the point "
                f"{quoted(points.label(row))}; for the point labelled {item}, give {others[0]}."
            )
    return sorted(rows), None


def _row(item: Any, points: Points, named: dict[str, list[int]]) -> int:
    size = len(points.values)
    if isinstance(item, bool | np.bool_):
        raise InputError("chosen has True or False; for a mask, give np.flatnonzero(mask).")
    if isinstance(item, Integral) and 0 <= int(item) < size:
        return int(item)
    rows = named.get(str(item), [])
    if isinstance(item, str) and len(rows) == 1:
        return rows[0]
    if isinstance(item, str) and rows:
        raise InputError(
            f"chosen has {quoted(item)}, the label of both row {rows[0]} and row {rows[1]} of "
            f"{points.name}; give the number of the row."
        )
    remedy = ", or a label that is text" if named else ""
    if rows:
        remedy = f": the point with that label is in row {rows[0]}"
    raise InputError(
        f"chosen has {quoted(item)}, which is no row of {points.name}; give a whole number from 0 "
        f"to {size - 1}{remedy}."
    )


def points_for(given: Any, function: Function) -> Points:
    """Rows of floats if the points are numbers and the function takes those, else their objects."""
    try:
        points = points_of(given, matrix=False)
    except InputError:
        has_objects = is_sequence(given) and not is_sparse(given) and not isinstance(given, Points)
        if not has_objects or not len(given):
            raise
        return _as_objects(given)
    if isinstance(given, Points) or _takes_rows(function, points):
        return points
    return _as_objects(given)._replace(labels=points.labels)


def _takes_rows(function: Function, points: Points) -> bool:
    first, last = points.values[[0, -1]]
    try:
        return all(np.size(function(first.copy(), other.copy())) == 1 for other in (first, last))
    except Exception:  # A real fault in the function is raised again by its next call.
        return False


def _as_objects(given: Any) -> Points:
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(given, pandas.Series):
        return Points(objects(given), given.index.tolist())
    if pandas and isinstance(given, pandas.DataFrame):
        rows = (row for _, row in given.astype(object).iterrows())
        return Points(objects(rows), given.index.tolist())
    if polars and isinstance(given, polars.DataFrame):
        return Points(objects(given.iter_rows(named=True)))
    return Points(objects(given.copy() if isinstance(given, np.ndarray) else given))
