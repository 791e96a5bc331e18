"""From columns of text to node labels and numbers, with either decimal mark and grouped digits."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from manyways.arrays import Array, Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import MISSING_NUMBER, BadCell
from manyways.graph.labels import Labels, number_ends
from manyways.graph.sources.frames import number_texts
from manyways.io.texts.text import Text

# The apostrophes and spaces that may set off thousands.
_GAPS = "'\u2019 \xa0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(decimal: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:[{_OTHER_MARK[decimal]}{_GAPS}][0-9]{{3}})+"
    digits = f"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return f"^[-+−]?(?:(?:{digits})(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity))$"


_NUMBER = {decimal: _pattern(decimal) for decimal in _OTHER_MARK}
_ANY_NUMBER = re.compile("|".join(_NUMBER.values()))
# A number such as 1,234 or 1.234, whose mark may set off either decimals or thousands.
_TWO_READINGS = r"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")
UNCOMPUTED = "=(a formula with no saved value)"
# What a spreadsheet shows where it could not compute a cell.
FAULT = r"^(?:#N/A|#[A-Z][A-Z/0_]+[!?]|=\(a formula with no saved value\))$"


@dataclass(frozen=True)
class TypedFile(Text):
    """Stands in for the text of a workbook or a Parquet file, whose cells have types."""

    # The cells with a point that were stored as numbers, so that their point is surely decimal.
    numbers: pl.Series

    def error(self, line: int, problem: str) -> InputError:
        """The error for a problem in a row."""
        if UNCOMPUTED in problem:
            problem += " To compute its formulas, open the workbook and save it again."
        return InputError(f"{self.name}, row {line}: {problem}")


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return _ANY_NUMBER.match(cell) is not None


def is_fault(cell: str) -> bool:
    """Whether the cell is a spreadsheet's error, such as #DIV/0!."""
    return re.match(FAULT, cell) is not None


def no_value_pattern(marks: Iterable[str]) -> str:
    """For Polars: a cell that is one of these marks in any letter case, or a spreadsheet error."""
    return f"^(?i:{'|'.join(map(re.escape, sorted(marks)))})$|{FAULT}"


def first_non_number(values: Array) -> int | None:
    """The position of the first cell without a number in a column from `typed_columns`."""
    cells = enumerate(values if values.dtype == object else ())
    return next((place for place, value in cells if isinstance(value, BadCell | str)), None)


def require_names(cells: pl.Series, text: Text, lines: pl.Series) -> None:
    """Refuse a workbook's error for a name, and two names that only Unicode tells apart."""
    if isinstance(text, TypedFile) and (faults := cells.str.contains(FAULT)).any():
        row = faults.arg_true()[0]
        raise text.error(lines[row], f"there is {quoted(cells[row])} for a name; write one.")
    if not isinstance(text, TypedFile) and text.data.isascii():
        return
    names = cells.filter(cells.str.contains(r"[^\x00-\x7f]")).unique(maintain_order=True)
    if (again := ~names.str.normalize("NFC").is_first_distinct()).any():
        name = names.filter(again)[0]
        raise text.error(
            lines[(cells == name).arg_true()[0]],
            f"{quoted(name)} is also written with its accents encoded in another way, which would "
            "make two of it; copy one spelling over the other.",
        )


def number_labels(sources: pl.Series, targets: pl.Series) -> tuple[Labels, Ints, Ints]:
    """Number the ends of edges. Labels are integers only if that loses nothing of any of them."""
    ends = (sources, targets)
    if all(end.str.contains(r"^(?:0|-?[1-9][0-9]*)$").all() for end in ends):
        tails, heads = (end.cast(pl.Int64, strict=False) for end in ends)
        if not tails.has_nulls() and not heads.has_nulls():
            return number_ends(tails.to_numpy(), heads.to_numpy())
    return number_texts(sources, targets)


def cell_labels(cells: pl.Series) -> list[Any]:
    """The label in each cell, typed as by `number_labels`."""
    labels, nodes, _ = number_labels(cells, cells)
    return labels.at(nodes)


def typed_columns(
    columns: Mapping[str, pl.Series],
    text: Text,
    lines: pl.Series,
    separator: str,
    decimal: str | None,
) -> dict[str, Array]:
    """Integers, floats or text for each column; one with some numbers may hold `BadCell`s."""
    typed = {}
    if isinstance(text, TypedFile):
        columns = {name: _without_point(cells, text.numbers) for name, cells in columns.items()}
    for name, cells in columns.items():
        values = None if decimal == "," or separator == ";" else _plain(cells)
        if values is None:
            values = _plain(cells, floats=False)
        if values is None:
            mark = decimal or _shown_mark([cells])
            unclear = cells.str.contains(_TWO_READINGS)
            if mark is None and unclear.any():
                mark = _shown_mark(list(columns.values())) or _usual_mark(cells, separator)
                if mark is None:
                    row = unclear.arg_true()[0]
                    raise text.error(
                        lines[row],
                        f"the mark in {quoted(cells[row])} (column {quoted(name)}) may set off "
                        'decimals or thousands; give decimal="." or decimal="," (--decimal).',
                    )
            values = _spelled(cells, mark or ".", lines)
        typed[name] = values
    return typed


def _without_point(cells: pl.Series, numbers: pl.Series) -> pl.Series:
    """Stored numbers as 125e-2 for 1.25, which no decimal mark of the other cells can change."""
    stored = cells.is_in(numbers.implode())
    if not stored.any():
        return cells
    parts = cells.str.extract_groups(r"^(-?[0-9]+)\.([0-9]+)(?:e([-+]?[0-9]{1,3}))?$")
    units, fraction, power = parts.struct.unnest()
    power = power.cast(pl.Int64).fill_null(0) - fraction.str.len_bytes()
    return (units + fraction + "e" + power.cast(pl.String)).zip_with(stored, cells)


def _plain(cells: pl.Series, floats: bool = True) -> Array | None:
    """The column's numbers, if it has nothing but numbers as programs write them."""
    for kind in (pl.Int64, pl.Float64) if floats else (pl.Int64,):
        numbers = cells.cast(kind, strict=False)
        if not numbers.has_nulls() and (kind is pl.Int64 or not numbers.is_nan().any()):
            return numbers.to_numpy(writable=True)
    return None


def _shown_mark(columns: list[pl.Series]) -> str | None:
    """The decimal mark under which more cells are numbers."""
    point, comma = (sum(one.str.contains(_NUMBER[mark]).sum() for one in columns) for mark in ".,")
    return None if point == comma else "." if point > comma else ","


def _usual_mark(cells: pl.Series, separator: str) -> str | None:
    """Semicolons go with decimal commas and other separators with points, if the cells agree."""
    usual = "," if separator == ";" else "."
    unclear = cells.filter(cells.str.contains(_TWO_READINGS))
    return usual if unclear.str.contains(usual, literal=True).all() else None


def _spelled(cells: pl.Series, decimal: str, lines: pl.Series) -> Array:
    """The numbers as people write them, and `BadCell`s between; the text if no cell is a number."""
    valid = cells.str.contains(_NUMBER[decimal])
    filled = ~cells.str.contains(no_value_pattern(MISSING_NUMBER))
    if (cells == "").all():
        return cells.to_numpy()
    if not valid.any() and filled.any() and not cells.str.contains(_ANY_NUMBER.pattern).any():
        return cells.to_numpy()
    bare = cells.filter(valid).str.replace_all(f"[{_OTHER_MARK[decimal]}{_GAPS}]", "")
    numbers = _plain(bare.str.replace_many([",", "−"], [".", "-"]))
    assert numbers is not None
    if valid.all():
        return numbers
    values = np.empty(len(cells), dtype=object)
    values[valid.to_numpy()] = numbers
    wrong = zip(cells.filter(~valid), lines.filter(~valid), strict=True)
    values[~valid.to_numpy()] = [BadCell(*cell) for cell in wrong]
    return values
