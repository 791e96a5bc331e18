"""Reads demand from an origin-destination matrix in a table, and tells it from a list of pairs."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from manyways.errors import InputError, quoted, warn
from manyways.graph.columns.headings import letters
from manyways.graph.columns.weights import as_column
from manyways.graph.sources.ends import usual_ends
from manyways.graph.sources.frames import is_polars
from manyways.io.demand.trips import Trips, line_name, require_amounts, text_amounts
from manyways.io.tables.table import COMMENT, Grid, counts_from
from manyways.io.texts.cells import SUMMARY, is_number

# What people write in the corner, as `letters` gives it.
_CORNER = re.compile(r"|unnamed0|zones?(id)?|taz|od|(from|origins?)(to|dest(inations?)?)?")
# These mean 0. A mark such as "NA" says that the demand is unknown, and is refused.
_NO_TRIPS = ("", "-", "\u2013")
_MOST_TITLE_ROWS = 10
# A square of numbers with fewer rows than this may well be a few pairs with further columns.
_SURELY_A_MATRIX = 5


class Square(NamedTuple):
    """Where a matrix lies in a grid."""

    corner: str
    origins: list[str]
    destinations: list[str]
    cells: list[pl.Series]  # by destination
    lines: pl.Series


def find_matrix(
    grid: Grid, matrix: bool | None, header: bool | None, is_node: Callable[[str], bool]
) -> Square | None:
    """The matrix, or None for a table of pairs. `matrix` and `header` are the user's choice."""
    if matrix is False:
        return None
    for row, cells in enumerate(grid.top[:_MOST_TITLE_ROWS] if header is not False else ()):
        filled = grid.filled[row]
        names_ends = not matrix and len(filled) > 1 and usual_ends(filled)
        if names_ends and not all(map(is_node, filled[1:])):
            if len(filled) > 2 or len(cells) == 2:
                return None
            continue  # Perhaps the titles of the two axes.
        if len(filled) < 2 or (not matrix and len(grid.lines) > 100 * len(cells) + 1000):
            continue
        square = _below(grid, row)
        same = sorted(square.origins) == sorted(square.destinations)
        has_corner = not is_number(square.corner) and not is_node(square.corner)
        if same and (matrix or header or has_corner) and (matrix or _holds_numbers(square)):
            return square
        if has_corner and (matrix or _is_evident(square)) and _has_zones(square, is_node):
            return square
        if same and _holds_numbers(square):
            _warn_of_matrix(grid)
            return None
        if sum(map(is_number, filled)) > 1:
            break
    size = len(grid.cells)
    if matrix:
        if len(grid.lines) != size:
            raise InputError(
                f"{grid.text.name} is no matrix of demand; write the destinations in the first "
                "row, after an empty cell, and an origin at the start of each further row."
            )
        zones = [str(zone) for zone in range(1, size + 1)]
        return Square("", zones, zones, grid.cells, grid.lines)
    if len(grid.lines) == size > 1 and all(map(is_number, grid.filled[0])):
        diagonal = (cells[place] for place, cells in enumerate(grid.top))
        if size >= _SURELY_A_MATRIX or not "".join(diagonal).strip("0.,-"):
            _warn_of_matrix(grid)
    return None


def _warn_of_matrix(grid: Grid) -> None:
    warn(
        f"{grid.text.name} was read as one pair a row, and may be a matrix of demand; give "
        "matrix=True (--matrix) if it is, or matrix=False (--no-matrix)."
    )


def _below(grid: Grid, row: int) -> Square:
    """The matrix that has its headings in this row, without margins and totals."""
    names, lines = list(grid.top[row]), grid.lines[row + 1 :]
    body = [column[row + 1 :] for column in grid.cells]
    if names[0] and not names[-1] and (grid.widths[row + 1 :] == grid.widths[row] + 1).all():
        names = ["", *names[:-1]] if (body[-1] != "").any() else names  # R writes no corner.
    columns = zip(names, body, strict=True)
    (corner, first), *others = ((n, column) for n, column in columns if n or (column != "").any())
    others = [(name, column) for name, column in others if not SUMMARY.fullmatch(name)]
    kept = ~first.str.contains(f"^(?:{SUMMARY.pattern})$") & ~first.str.contains(COMMENT)
    cells = [column.filter(kept) for _, column in others]
    names = [name for name, _ in others]
    return Square(corner, first.filter(kept).to_list(), names, cells, lines.filter(kept))


def _holds_numbers(square: Square) -> bool:
    """Whether most cells are numbers. One slip then gives an error, and not another reading."""
    sample = (cell for column in square.cells[:30] for cell in column.head(30))
    cells = [cell for cell in sample if cell not in _NO_TRIPS]
    return len(square.cells) > 1 and 2 * sum(map(is_number, cells)) >= len(cells)


def _has_zones(square: Square, is_node: Callable[[str], bool]) -> bool:
    sides = square.origins[:100], square.destinations[:100]
    return all(side and 2 * sum(map(is_node, side)) >= len(side) for side in sides)


def _is_evident(square: Square) -> bool:
    """Whether the corner shows a matrix, although its rows and columns have different zones."""
    has_corner = _CORNER.fullmatch(letters(square.corner)) is not None
    return has_corner and not counts_from(square.destinations, 0) and _holds_numbers(square)


def matrix_trips(grid: Grid, square: Square, decimal: str | None) -> Trips:
    """Rows are origins. An empty cell, or a dash, is zero."""
    text, (_, origins, destinations, columns, lines) = grid.text, square
    for headings, side in ((origins, "row"), (destinations, "column")):
        names = pl.Series(headings, dtype=pl.String)
        for zone in names.filter(names.is_duplicated() | (names == "")).head(1):
            twice = f"two {side}s for the zone {quoted(zone)}"
            fault = twice if zone else f"a {side} without a zone"
            raise InputError(f"{text.name} has {fault}; give each {side} a zone of its own.")
    height, width = len(origins), len(destinations)
    widths = grid.widths.filter(grid.lines.is_in(lines.implode()))
    if height > 1 and widths[-1] < widths[:-1].min() and not text.data.endswith(b"\n"):
        raise text.error(lines[-1], "the row is short; complete it, as the file may be cut off.")
    written = pl.concat(columns)
    cells = (~written.is_in([*_NO_TRIPS, "0"])).to_numpy().reshape(width, height).T
    row, column = np.nonzero(cells)

    def where(cell: int) -> str:
        first, last = quoted(origins[row[cell]]), quoted(destinations[column[cell]])
        return f"{line_name(text, lines[int(row[cell])])}, from {first} to {last}"

    written = written.gather(column * height + row)
    demand = text_amounts(written, text, lines.gather(row), grid.separator, decimal, where)
    kept = np.flatnonzero(demand)
    zones = pl.Series([*origins, *destinations], dtype=pl.String)
    ends = row[kept], height + column[kept]
    return Trips(text.name, zones, *ends, demand[kept], lambda i: where(kept[i]))


def frame_trips(frame: Any) -> Trips | None:
    """The trips in a pandas table whose rows and columns have the same headings. NaN is zero."""
    if is_polars(frame) or not 2 < len(frame.index) == len(frame.columns):
        return None
    origins, destinations = ([*map(str, axis)] for axis in (frame.index, frame.columns))
    size = len(origins)
    if origins == destinations and counts_from(origins, 0):  # The table has no headings.
        return None
    if set(origins) != set(destinations) or len(set(origins)) < size:
        return None
    values = frame.to_numpy(object, na_value=0)
    row, column = np.nonzero(values != 0)

    def where(cell: int) -> str:
        first, last = quoted(origins[row[cell]]), quoted(destinations[column[cell]])
        return f"The matrix, from {first} to {last}"

    demand = require_amounts(as_column(values[row, column], "The matrix"), where, None)
    zones = pl.Series([*origins, *destinations])
    return Trips("the matrix", zones, row, size + column, demand, where)
