"""A result as CSV, with one row for each edge, or other part, of each solution."""

import csv
import re
from copy import copy
from typing import Any, TextIO

from manyways.engine.result import Export, Result, Solution, export_of

_EDGE_HEADER = ("step", "edge_id", "from", "to", "key")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def write_csv(result: Result, stream: TextIO) -> None:
    """Write the table. A solution without edges gets one row, so that none is lost."""
    table = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    for number, solution in enumerate(result, 1):
        # A solution keeps its labels once asked, and k lists of them may not fit in memory.
        _, header, rows = export_of(copy(solution)) or _edges(copy(solution))
        if number == 1:
            titles = map(cell, ("solution", "solution_weight", *header))
            csv.writer(stream).writerow(titles)
        for row in list(rows) or [()]:
            table.writerow(
                (number, solution.weight, *map(cell, row), *[""] * (len(header) - len(row)))
            )


def _edges(solution: Solution) -> Export:
    edges = enumerate(zip(solution.edge_ids.tolist(), solution.edges, strict=True), 1)
    return Export({}, _EDGE_HEADER, ((step, edge_id, *edge) for step, (edge_id, edge) in edges))


def cell(value: Any) -> int | float | str:
    """The value in a form that no spreadsheet runs as a formula."""
    if isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
