"""Classifies a column's cells as numbers, words or missing values, alike for every reader."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from manyways.arrays import Array, Floats
from manyways.errors import quoted

# The marks for a missing value, in lower case; each reader takes one of these sets or extends it.
# Programs write the first in columns of numbers. The others could also be names or categories, so
# they count only in a reader that guesses what a cell is for.
MISSING_NUMBER = frozenset({"", "nan", "na", "n/a", "null"})
MISSING_BY_HAND = MISSING_NUMBER | {"none", "-", "?"}
MISSING_IN_SHEET = MISSING_BY_HAND | {"#n/a"}
# In an edge column, which may come from Python, pandas or a database's dump.
_MISSING_WORD = MISSING_NUMBER | {"none", "<na>", "\\n"}


@dataclass(frozen=True, repr=False)
class BadCell:
    """A cell without a number in a file's column of numbers. An error can name its line."""

    text: str
    line: int

    def __repr__(self) -> str:
        return f"{quoted(self.text[:40]) if self.text else 'no value'} on line {self.line}"


def cell_number(value: Any) -> int | float:
    """The number in a cell, which may be text, as OSMnx saves it; NaN if there is none."""
    try:
        if isinstance(value, np.timedelta64):
            return np.nan
        if isinstance(value, Integral) or (isinstance(value, str) and value.strip().isdigit()):
            return max(-(10**300), min(int(value), 10**300))  # It must convert to a float.
        if isinstance(value, str) and "_" in value:
            return np.nan
        return float(str(value) if isinstance(value, np.floating) else value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def cell_numbers(column: Array) -> Floats:
    """`cell_number` for a whole column."""
    numbers = list(map(cell_number, column)) if column.dtype == object else column
    return np.array(numbers, dtype=np.float64)


def cell_word(value: Any) -> str:
    """The cell in lower case, with 1.0 as "1", and with any mark for a missing value as ""."""
    word = str(value.text if isinstance(value, BadCell) else value).strip().casefold()
    return "" if word in _MISSING_WORD else word.removesuffix(".0").replace("−", "-")


def distinct_cells(column: Array, key: Callable[[Any], str]) -> tuple[list[Any], Array]:
    """The different cells, objects compared by `key`, and each cell's position among them."""
    if column.dtype != object:
        values, places = np.unique(column, return_inverse=True)
        return values.tolist(), places
    seen: dict[str, tuple[int, Any]] = {}
    found = [seen.setdefault(key(cell), (len(seen), cell))[0] for cell in column]
    return [cell for _, cell in seen.values()], np.array(found, dtype=np.int64)


def cell_words(column: Array) -> tuple[list[str], Array]:
    """The different words of a column, and for each cell the position of its word among them."""
    cells, places = distinct_cells(column, cell_word)
    return [*map(cell_word, cells)], places


def plain_cell(cell: Any) -> Any:
    """The cell as a Python value, or None if it is empty."""
    if isinstance(cell, BadCell):
        return None
    cell = cell.item() if isinstance(cell, np.number | np.bool_ | np.str_) else cell
    return None if isinstance(cell, float) and cell != cell else cell


def cell_text(cell: Any) -> str | None:
    """The cell for a column of text in a GIS layer, with a list or a dictionary as JSON."""
    if isinstance(cell, list | tuple | dict):
        return json.dumps(cell, ensure_ascii=False, default=str)
    return None if cell is None else str(cell)
