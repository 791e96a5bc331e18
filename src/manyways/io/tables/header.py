"""Guessing where the header of an edge table is, from its usual names and the rows below it."""

import re
from dataclasses import replace
from functools import reduce
from operator import and_

from manyways.errors import listed
from manyways.graph.columns.cells import MISSING_BY_HAND
from manyways.graph.columns.headings import bare_name
from manyways.graph.columns.weights import DEFAULT_COLUMNS
from manyways.graph.sources.ends import PLAIN_END_NAMES, choose_ends, usual_ends
from manyways.io.tables.table import COMMENT, Grid, TextTable, counts_from
from manyways.io.texts.cells import is_fault, is_number
from manyways.io.texts.text import ReadOptions


def edge_table(
    grid: Grid, options: ReadOptions, comment: list[str], expect_header: bool
) -> TextTable:
    """The table below the header.

    `comment` has the words of a comment that may be the header. With `expect_header`, a first row
    that could be either names or an edge is an error; without, it is an edge.
    """
    row = None if options.header is False else _header_row(grid, options, expect_header)
    if row is not None:
        names = list(grid.top[row])
        names[0] = re.sub(r"^[#%]\s*(?=\w)", "", names[0])
        _require_edges_below(grid, row)
        return grid.table(row + 1, names)
    fits = bool(grid.top) and len(comment) == grid.widths[0]
    if fits and options.header is not False and _names_ends(comment, options):
        return grid.table(0, comment)
    table = grid.table(_title_rows(grid))
    if any(options.ends):
        return table
    names = ["source", "target", "weight", *list(table.columns)[3:]]
    return replace(table, columns=dict(zip(names, table.columns.values(), strict=False)))


def _title_rows(grid: Grid) -> int:
    """How many titles stand above rows without a header: lone texts above numbers or a margin."""
    for row, (cells, filled) in enumerate(zip(grid.top, grid.filled, strict=True)):
        if re.match(COMMENT, cells[0]) or (len(filled) == 1 and not is_number(filled[0])):
            continue
        firsts = [other[0] for other in grid.top[row:]]
        if not any(firsts) and all(above[0] for above in grid.top[:row]):
            return row  # The title stands in the margin.
        return row if all(map(is_number, firsts)) else 0
    return 0


def _require_edges_below(grid: Grid, row: int) -> None:
    """Refuse a matrix, and a second header, which would both pass for edges."""
    names, below = grid.top[row], [column[row + 1 :] for column in grid.cells]
    if len(names) > 2 and len(below[0]) == len(names) - 1 and below[0].to_list() == names[1:]:
        problem = "the rows and columns have the same names, as in a matrix; write one edge a row."
        raise grid.error(row, problem)
    again = reduce(and_, (column == name for column, name in zip(below, names, strict=True)))
    if again.any():
        second = row + 1 + again.arg_true()[0]
        raise grid.error(second, "the header stands here a second time; delete this line.")


def _names_ends(cells: list[str], options: ReadOptions) -> bool:
    asked = [name for name in (options.source_column, options.target_column) if name]
    folded = {cell.casefold() for cell in cells}
    if asked and all(name.strip().casefold() in folded for name in asked):
        return True
    return usual_ends(cells) is not None


def _header_row(grid: Grid, options: ReadOptions, expect_header: bool) -> int | None:
    row = _row_of_known_names(grid, options)
    if row is not None:
        return row
    row = next((i for i, cells in enumerate(grid.filled) if _is_full(cells, grid)), None)
    if row is None or options.header:
        return row
    cells, below = grid.top[row], grid.top[row + 1 :]
    counts = counts_from(grid.filled[row], 0)
    if counts and cells[0] and below and not any(any(_shape(other[:2])) for other in below):
        return row  # pandas numbers the columns that have no names.
    if not cells[0] and below and all(other[0] for other in below):
        matrix = cells[1:] == [other[0] for other in below]
        return row if counts or matrix or not any(_shape(cells)) else None
    if any(_shape(cells)) or _recurs(grid, row):
        return None
    if _stands_out(cells, below):
        return row
    if not below or not expect_header:
        return None
    raise grid.error(
        row,
        f"{listed(grid.filled[row], 4)} may be the names of columns or the first edge; give "
        "header=True (--header) or header=False (--no-header).",
    )


def _row_of_known_names(grid: Grid, options: ReadOptions) -> int | None:
    """The first row that names the ends as usual or as the user does, unless it is an edge."""
    may_be_past_data = False
    for row, cells in enumerate(grid.filled):
        numbers = [cell for cell in cells if is_number(cell)]
        is_like_data = _shape(cells) == _shape(grid.filled[-1])
        if _names_ends(cells, options):
            if options.header:
                return row
            # Nodes are called "u" and "v" or "start" and "end" too, but hardly "from" and "to".
            if usual_ends(cells, PLAIN_END_NAMES):
                years = all(re.fullmatch("(19|20)[0-9][0-9]", number) for number in numbers)
                if not numbers or (years and not _recurs(grid, row)):
                    return row
            elif not (numbers or may_be_past_data or (is_like_data and _recurs(grid, row))):
                return row
        if is_like_data and _is_full(cells, grid):
            if numbers or _recurs(grid, row):
                break
            may_be_past_data = True
    return None


def _stands_out(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row of words names a weight, or has a word where the other rows have numbers."""
    for i, cell in enumerate(cells):
        numbers = [is_number(other[i]) for other in below]
        if i < 2:
            if cell and numbers and all(numbers):
                return True
        elif cell.casefold() in DEFAULT_COLUMNS or (
            cell.casefold() not in MISSING_BY_HAND and not is_fault(cell) and any(numbers)
        ):
            return True
    return [bare_name(cell) for cell in cells[:2]] == ["1", "2"]


def _is_full(cells: list[str], grid: Grid) -> bool:
    """Whether a row is more than a title or a comment."""
    return len(cells) > 1 and not (re.match(COMMENT, cells[0]) and len(cells) != grid.widths[-1])


def _shape(cells: list[str]) -> list[bool]:
    return [is_number(cell) for cell in cells]


def _recurs(grid: Grid, row: int) -> bool:
    """Whether one of a row's first two cells is a node further down."""
    words = grid.filled[row][:2]
    return any(column[row + 1 :].is_in(words).any() for column in grid.cells[:2])


def end_columns(table: TextTable, options: ReadOptions) -> tuple[str, str]:
    """The names of the columns with the sources and the targets."""

    def share_nodes(first: str, second: str) -> bool:
        return table.columns[first].is_in(table.columns[second].implode()).any()

    return choose_ends(list(table.columns), options.ends, table.text.name, share_nodes)
