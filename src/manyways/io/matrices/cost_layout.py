"""Guessing the layout of a table of costs: matrix or list of pairs, its headings and remarks."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from manyways.errors import InputError, listed
from manyways.graph.columns.cells import MISSING_IN_SHEET
from manyways.graph.columns.headings import UNNAMED, role_name
from manyways.io.matrices.cost_roles import CostColumn, is_remark, sort_columns
from manyways.io.tables.table import COMMENT, Grid, counts_from, is_index
from manyways.io.texts.cells import is_fault, is_number
from manyways.io.texts.text import SPACES

# The usual names of columns, as `role_name` gives them.
WHO = frozenset({
    "who", "person", "people", "name", "worker", "employee", "staff", "agent", "reviewer", "bidder",
    "student", "teacher", "driver", "nurse", "row", "source", "from",
})  # fmt: skip
WHAT = frozenset({
    "what", "task", "job", "paper", "submission", "project", "shift", "item", "course", "column",
    "col", "target", "to",
})  # fmt: skip
COST = ("weight", "cost", "score", "length")
_CORNERS = WHO | WHAT | {*COST, "costs", "scores", "id", "index", "no", "nr"}
_MOST_TITLES = 5
_LINKING_WORDS = frozenset({"and", "between", "by", "for", "in", "of", "per", "the", "with"})
_ID = "^[0-9]+$"
CODE = "^0[0-9]+$"  # Digits with a leading zero are a name, and no amount.


def trimmed(grid: Grid, header: bool | None = None) -> Grid:
    """The grid without titles, comments, empty margins and an index, and with a corner cell."""
    if grid.cells:
        grid = _keep(grid, ~grid.cells[0].str.contains(COMMENT))
    if not len(grid.lines):
        return grid
    titles = 0 if grid.has_header else _titles(grid)
    grid = _keep(grid, pl.int_range(len(grid.lines), eager=True) >= titles)
    if _has_short_title(grid, header):
        grid = _keep(grid, grid.lines > grid.lines[0])
    used = [i for i, column in enumerate(grid.cells) if (column != "").any()]
    grid = _with_corner(_columns(grid, used[0], used[-1] + 1))
    while _has_index(grid):
        grid = _columns(grid, 1, len(grid.cells))
    return grid


def _keep(grid: Grid, rows: pl.Series) -> Grid:
    if rows.all():
        return grid
    lines, widths, *cells = (part.filter(rows) for part in (grid.lines, grid.widths, *grid.cells))
    return replace(grid, cells=cells, lines=lines, widths=widths)


def _columns(grid: Grid, start: int, end: int) -> Grid:
    return replace(grid, cells=grid.cells[start:end], widths=grid.widths.clip(start, end) - start)


def _titles(grid: Grid) -> int:
    """How many rows of titles stand above the headings, or above the costs."""
    filled, width = grid.filled, len(grid.filled[-1])
    for row, padded in enumerate(grid.top[:_MOST_TITLES]):
        corner = not padded[0] or role_name(padded[0]) in WHO
        cornered = corner and len(filled[row]) + (not padded[0]) == width > 2
        # "Weekly cost matrix" has a usual name in it, but not the width of the rows.
        fits = grid.separator != SPACES or len(filled[row]) in (width, width - 1)
        if not any(map(is_number, padded)) and (cornered or (fits and names_pairs(filled[row]))):
            return row
        # Between spaces a title has many cells, and only the costs tell it from a row of data.
        prose = grid.separator == SPACES and is_number(filled[-1][-1]) > is_number(filled[row][-1])
        if len(filled[row]) >= width and not prose:
            break
    for row, cells in enumerate(filled[:-1]):
        # With several cells it may be a short row of data, unless headings follow.
        above_headings = any(
            len(other) >= max(2, width - 1) and (not padded[0] or all(map(_is_word, other)))
            for other, padded in zip(filled[row + 1 :][:3], grid.top[row + 1 :], strict=False)
        )
        # Above a single column of costs, a lone word after an empty corner is its heading.
        lone = len(cells) == 1 and (bool(grid.top[row][0]) or width > 2)
        lone = lone and (width > 1 or not above_headings)
        uneven = len(cells) < width - 1 or (grid.separator == SPACES and len(cells) > width)
        if is_number(cells[0]) or not (lone or (uneven and above_headings)):
            return row
    return len(filled) - 1


def _has_short_title(grid: Grid, header: bool | None) -> bool:
    """Between spaces, a title with one word less than a row looks like headings with no corner."""
    words, first = grid.top[0][: grid.widths[0]], grid.cells[0][1:]
    if grid.separator != SPACES or not len(first) or (grid.widths[1:] != len(words) + 1).any():
        return False
    if header or not mostly_words(words) or _names_below(grid, 1):
        return False
    if header is False or not _LINKING_WORDS.isdisjoint(words[1:-1]):
        return True
    if _names_below(grid, 0):
        return False
    if not is_index(first):
        return True
    ids = first.head(len(grid.top)).to_list()
    counted = counts_from(ids, 0) or counts_from(ids, 1)
    if (counted and len({word[:1].isupper() for word in words}) == 1) or _one_series(words):
        return False
    raise unclear_header(grid, words, "a title")


def unclear_header(grid: Grid, cells: list[str], alternative: str) -> InputError:
    """The error for a first row that has two readings."""
    remedy = "give --header or --no-header"
    return grid.error(0, f"{listed(cells, 4)} may be headings or {alternative}; {remedy}.")


def _with_corner(grid: Grid) -> Grid:
    """Add the empty cell above the rows' names, which R and tables aligned by spaces lack."""
    head, width = grid.top[0], len(grid.cells)
    lacks = len(grid.lines) > 1 and grid.widths[0] == width - 1 and (grid.widths[1:] == width).all()
    counted = counts_from(head[:-1], 0) and counts_from([cells[0] for cells in grid.top[1:]], 0)
    numbers_above_names = is_number(head[0]) and _names_below(grid, 0)
    if lacks and (counted or mostly_words(head[:-1]) or numbers_above_names):
        head = ["", *head[:-1]]
    elif re.fullmatch(UNNAMED, head[0]):
        head = ["", *head[1:]]
    else:
        return grid
    cells = [column.clone().scatter(0, name) for column, name in zip(grid.cells, head, strict=True)]
    return replace(grid, cells=cells, widths=grid.widths.clone().scatter(0, width))


def _has_index(grid: Grid) -> bool:
    """Whether unnamed row numbers stand before the column that really names the rows."""
    head, first = grid.top[0], grid.cells[0][1:]
    if len(head) < 3 or head[0] or not is_index(first):
        return False
    return _names_below(grid, 1) or names_pairs(head[1:]) or role_name(head[1]) in WHO


def names_pairs(head: list[str]) -> bool:
    """Whether this is evidently the header of a list."""
    names = [role_name(cell) for cell in head]
    if not head[0] or len(head) < 2:
        return False
    both = WHO.intersection(names) and WHAT.intersection(names)
    return bool(both) or (len(head) > 2 and any(name in COST for name in names[1:]))


def _cells_are_matrix(grid: Grid) -> bool:
    """Whether all columns together are a matrix. It is an error if they could be a list too."""
    head, width = grid.top[0], len(grid.cells)
    if width == 1 or not head[0]:
        return True
    if names_pairs(head):
        return False
    if _names_below(grid, 1):
        # Or a matrix with a word such as "x" in many cells, which the reader will point at.
        firsts, seconds = zip(*(cells[:2] for cells in grid.top[1:]), strict=True)
        marks = len(set(filter(_is_word, seconds))) == 1
        return marks and width > 2 and len(set(firsts)) == len(firsts) > 1
    headed = not any(map(is_number, head[1:]))
    who, what = (column[headed:] for column in grid.cells[:2])
    if not len(who):
        return width > 3
    named = mostly_words(who.head(len(grid.top)).to_list())
    if not (what.str.contains(_ID).all() and (named or who.str.contains(_ID).all())):
        return True
    repeats = pl.DataFrame({"who": who, "what": what}).is_duplicated().any()
    if width > 3 and (not headed or repeats or len(who) <= width or _one_series(head[1:])):
        return True
    # A list in which nobody has a choice is hardly meant.
    if who.is_unique().all() and (named or width > 3 or what.is_unique().all()):
        return True
    if not named and repeats and len(who) <= width:
        return True
    sizes = who.n_unique(), what.n_unique()
    every_pair = not repeats and min(sizes) > 1 and sizes[0] * sizes[1] == len(who)
    if every_pair or (named and not headed):
        return False
    raise InputError(
        f"{grid.text.name} may be a matrix, or a list of who, what and cost; give --matrix or "
        "--list."
    )


def has_column_names(grid: Grid) -> bool:
    """Whether a matrix begins with a row of headings."""
    head = grid.top[0]
    if not head[0] or (any(map(_is_word, head)) and not any(map(is_number, head))):
        # A row's name before missing costs is no heading.
        return not head[0] or len(head) == 1 or any(map(_is_word, head[1:]))
    if len(head) > 2 and role_name(head[-1]) in WHO and _names_below(grid, len(head) - 1):
        return True
    if mostly_words(head[1:]) or any(re.match(CODE, cell) for cell in head[1:]):
        return True
    if _is_word(head[0]):
        if is_corner(head[0]):
            return True
        if len(set(head)) < len(head) or not all(re.match(r"\w+$", cell) for cell in head[1:]):
            return False
    elif len(grid.lines) == len(head) or not counts_from(head, 0):
        return False  # Otherwise it may be pandas that numbered the columns.
    raise unclear_header(grid, head, "the first row of costs")


def has_row_names(grid: Grid, headed: bool) -> bool:
    """Whether a matrix begins with a column of headings."""
    head, first = grid.top[0], grid.cells[0][headed:]
    if len(head) == 1:
        return False
    sample = [cells[0] for cells in grid.top[headed:]]
    if (headed and is_corner(head[0])) or mostly_words(sample) or first.str.contains(CODE).any():
        return True
    may_be_ids = headed and is_index(first)
    if headed and _one_series(head):
        return False
    if may_be_ids and _is_word(head[0]) and len(head) > 2 and _one_series(head[1:]):
        return True
    counts = may_be_ids and counts_from(sample, 1)
    if not may_be_ids or (len(first) == len(head) and not counts):
        return False
    raise InputError(
        f"The first column of {grid.text.name} may hold the names of the rows or costs; give "
        "--row-names or --no-row-names."
    )


def is_corner(cell: str) -> bool:
    """Whether this is a usual heading above the names of rows."""
    return not cell or role_name(cell) in _CORNERS or re.search(r"\w ?[/\\] ?\w", cell) is not None


def _is_word(cell: str) -> bool:
    return not is_number(cell) and not is_fault(cell) and cell.casefold() not in MISSING_IN_SHEET


def mostly_words(cells: list[str]) -> bool:
    """Whether more of the cells are words than numbers."""
    return sum(map(_is_word, cells)) > sum(map(is_number, cells))


def _names_below(grid: Grid, column: int) -> bool:
    return mostly_words([cells[column] for cells in grid.top[1:]])


def _one_series(names: list[str]) -> bool:
    """Whether the names differ only in a number or a last letter, as "task 1" and "task 2" do."""
    return len({re.sub(r"[0-9]+$|(?<![^\W_])\w$", "", name) for name in names}) == 1


class Arranged(NamedTuple):
    """The cells that matter, and what became of the others."""

    grid: Grid
    named: bool | None  # whether the first column names the rows; None if that is still open
    unused: tuple[str, ...]
    input_warnings: tuple[str, ...]


def arranged(grid: Grid, headed: bool, row_names: bool | None) -> Arranged:
    """The grid with the names of the rows, if any, moved to the front, and then only the costs."""
    head, below = grid.top[0], grid.top[headed:]
    names = [name if headed and name else f"column{i}" for i, name in enumerate(head, 1)]
    # Remarks name no rows, and nor does a text that repeats, such as a team.
    may_name = not is_remark(names[0]) and grid.cells[0][headed:].is_unique().all()
    worded = mostly_words([row[0] for row in below]) and not is_remark(names[0])
    leads = row_names or (row_names is None and (worded or (headed and is_corner(head[0]))))
    # With --no-row-names the first column holds costs, whatever it looks like.
    start = int(bool(leads) or row_names is False)
    columns = [
        CostColumn(names[i], any(is_number(row[i]) for row in below), cells[headed:].to_list)
        for i, cells in enumerate(grid.cells)
    ]
    settled = (worded and may_name) or row_names is not None
    roles = sort_columns(columns[start:], is_number, settled, grid.text.name)
    label = None if roles.label is None else start + roles.label
    if leads and (label is None or columns[label].numeric):
        label = 0
    kept = [0] * (row_names is False) + [start + i for i in roles.costs]
    # An empty column without a heading only sets others apart.
    kept = [i for i in kept if not headed or (grid.cells[i] != "").any()]
    order = kept if label is None else [label, *kept]
    named = True if label is not None else row_names
    if not kept or order == list(range(len(head))):
        return Arranged(grid, row_names, (), roles.input_warnings if kept else ())
    # A row may end before its remarks, but not before a cost.
    widths = pl.Series(np.searchsorted(sorted(order), grid.widths.to_numpy()))
    cells = [grid.cells[i] for i in order]
    unused = tuple(names[i] for i in sorted(set(range(len(head))).difference(order)))
    moved = replace(grid, cells=cells, widths=widths)
    return Arranged(moved, named, unused, roles.input_warnings)


def is_matrix(grid: Grid) -> bool:
    """Whether the table is a matrix, once columns of names and remarks are set aside."""
    head = grid.top[0]
    if len(head) < 3 or names_pairs(head):
        return _cells_are_matrix(grid)
    headed = not any(map(is_number, head))
    found = arranged(grid, headed, None)
    if headed and found.named and _names_rows(grid, found.grid):
        return True
    if not _cells_are_matrix(grid):
        return False
    if found.grid is grid:
        return True
    # A column of remarks makes a list of pairs wider, and may pass for the names of rows.
    moved = int(bool(found.named) and not found.grid.cells[0].equals(grid.cells[0]))
    rest = found.grid.cells[moved:]
    return len(rest) < 3 or _cells_are_matrix(replace(found.grid, cells=rest))


def _names_rows(grid: Grid, found: Grid) -> bool:
    """Whether each name stands once, before several costs. A list repeats who or what."""
    head, corner, usual = grid.top[0], found.top[0][0], WHO | WHAT
    if len(found.cells) < 3 or not found.cells[0][1:].is_unique().all():
        return False
    repeats = [not cells[1:].is_unique().all() for cells in grid.cells[:2]]
    if any(role_name(head[i]) in usual and repeats[i] for i in (0, 1)):
        return False
    return not repeats[0] or not corner or role_name(corner) in WHO


def require_headings(read: Grid, grid: Grid, unused: tuple[str, ...]) -> None:
    """Refuse a header that is one short, where the corner or a last column of text may lack one."""
    head, line = grid.top[0], grid.lines[0]
    shifted = read.widths.filter(read.lines == line)[0] < len(head)
    if shifted and head[-1] in unused and not is_remark(head[-1]):
        raise grid.text.error(line, "there are more columns than headings; give each one.")
