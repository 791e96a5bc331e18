"""`Trips`, which every reader of demand returns, and the check of its amounts."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from manyways.arrays import Array, Floats, Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import cell_numbers
from manyways.io.texts.cells import typed_columns
from manyways.io.texts.text import Text
from manyways.limits import MAX_WEIGHT


class Trips(NamedTuple):
    """An origin-destination matrix in coordinate form: its cells that are not zero, row by row."""

    name: str
    zones: pl.Series  # as text; a zone may stand here more than once
    origins: Ints  # by cell: a position in `zones`, as is the next
    destinations: Ints
    demand: Floats
    where: Callable[[int], str]  # what messages call a cell


def require_amounts(values: Array, where: Callable[[int], str], shown: pl.Series | None) -> Floats:
    """The values as floats. `shown` has them as they were written."""
    amounts = cell_numbers(values)
    if (wrong := ~((amounts >= 0) & (amounts <= MAX_WEIGHT))).any():
        cell = int(wrong.argmax())
        value = values[cell] if shown is None else shown[cell]
        found = "empty" if value is None or str(value) == "" else quoted(value)
        remedy = f"at most {MAX_WEIGHT:g}" if amounts[cell] > 0 else "0 or more"
        raise InputError(f"{where(cell)}: the demand is {found}; write a number that is {remedy}.")
    return amounts


def text_amounts(
    cells: pl.Series,
    text: Text,
    lines: pl.Series,
    separator: str,
    decimal: str | None,
    where: Callable[[int], str],
) -> Floats:
    """The amounts in cells of text, which may have either decimal mark."""
    values = typed_columns({"demand": cells}, text, lines, separator, decimal)["demand"]
    return require_amounts(values, where, cells)


def line_name(text: Text, line: int) -> str:
    """A line of a text, or a row of a sheet, as errors call it."""
    return str(text.error(line, "")).removesuffix(": ")
