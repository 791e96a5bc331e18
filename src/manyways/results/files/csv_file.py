"""A result as CSV, with one row for each edge, or other part, of each solution."""

import csv
import math
import re
from typing import Any, TextIO

import numpy as np

from manyways.graph.columns.edge_table import renamed
from manyways.results.files.rows import Columns, header_of, rows_of
from manyways.results.outcome import Outcome

_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"
# Text that gets an apostrophe in front, against CSV injection. So does text that begins with an
# apostrophe, so that dropping one always gives the text back.
_FORMULA = re.compile(rf"['\x00-\x1f]|[\s\ufeff\u200b]*[{_SIGNS}]")
# Where semicolons separate cells, a spreadsheet ignores our quotes and starts a cell here.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?=[ "]*[{_SIGNS}])')
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def write_csv(result: Outcome, stream: TextIO, columns: Columns | None = None) -> None:
    """Write the table, with all text below the header in quotes."""
    header = header_of(result)
    csv.writer(stream).writerow(map(cell, (*header, *renamed(columns or {}, header))))
    table = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    table.writerows((*row[:2], *map(cell, row[2:])) for row in rows_of(result, columns))


def cell(value: Any) -> int | float | str:
    """The value in a form that no spreadsheet runs as a formula."""
    if isinstance(value, np.number):
        value = value.item()
    if isinstance(value, int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    text = "" if value is None else str(value)
    if _NUMBER.fullmatch(text):
        return text
    guard = "'" if _FORMULA.match(text) else ""
    # Many readers end a text at NUL.
    return guard + _INNER_FORMULA.sub("'", text).replace("\0", r"\x00")
