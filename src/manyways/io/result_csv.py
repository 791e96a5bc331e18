"""A result as CSV, with one row for each edge of each solution."""

import csv
import re
from copy import copy
from typing import Any, TextIO

from manyways.engine.result import Result

_HEADER = ("solution", "solution_weight", "step", "edge_id", "from", "to", "key")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def write_csv(result: Result, stream: TextIO) -> None:
    """Write the table. A solution without edges gets one row, so that none is lost."""
    stream.write(",".join(_HEADER) + "\r\n")
    table = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    for number, solution in enumerate(result, 1):
        # A solution keeps its labels once asked, and k lists of them may not fit in memory.
        edges = zip(solution.edge_ids.tolist(), copy(solution).edges, strict=True)
        rows = [(step, edge_id, *map(cell, edge)) for step, (edge_id, edge) in enumerate(edges, 1)]
        for row in rows or [()]:
            table.writerow((number, solution.weight, *row, *[""] * (len(_HEADER) - 2 - len(row))))


def cell(value: Any) -> int | float | str:
    """The value in a form that no spreadsheet runs as a formula."""
    if isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
