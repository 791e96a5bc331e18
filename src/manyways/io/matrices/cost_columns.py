"""A cost matrix among other columns: its row names move to the front, and remarks are dropped."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from manyways.graph.columns.headings import role_name
from manyways.io.matrices import cost_layout as layout
from manyways.io.matrices.cost_roles import Column, is_remark, sort_columns
from manyways.io.tables.table import Grid
from manyways.io.texts.cells import is_number


class Arranged(NamedTuple):
    """The cells that matter, and what became of the others."""

    grid: Grid
    named: bool | None  # whether the first column names the rows; None if that is still open
    unused: tuple[str, ...]
    input_warnings: tuple[str, ...]


def arranged(grid: Grid, headed: bool, row_names: bool | None) -> Arranged:
    """The names of the rows, if there are any, and then the costs."""
    head, below = grid.top[0], grid.top[headed:]
    names = [name if headed and name else f"column{i}" for i, name in enumerate(head, 1)]
    # Remarks name no rows, and nor does a text that repeats, such as a team.
    may_name = not is_remark(names[0]) and grid.cells[0][headed:].is_unique().all()
    worded = layout.mostly_words([row[0] for row in below]) and not is_remark(names[0])
    leads = row_names or (row_names is None and (worded or (headed and layout.is_corner(head[0]))))
    # With --no-row-names the first column holds costs, whatever it looks like.
    start = int(bool(leads) or row_names is False)
    columns = [
        Column(names[i], any(is_number(row[i]) for row in below), cells[headed:].to_list)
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
    """`layout.is_matrix`, corrected for columns of names and remarks, which are no costs."""
    head = grid.top[0]
    if len(head) < 3 or layout.names_pairs(head):
        return layout.is_matrix(grid)
    headed = not any(map(is_number, head))
    found = arranged(grid, headed, None)
    if headed and found.named and _names_rows(grid, found.grid):
        return True
    if not layout.is_matrix(grid):
        return False
    if found.grid is grid:
        return True
    # A column of remarks makes a list of pairs wider, and may pass for the names of rows.
    moved = int(bool(found.named) and not found.grid.cells[0].equals(grid.cells[0]))
    rest = found.grid.cells[moved:]
    return len(rest) < 3 or layout.is_matrix(replace(found.grid, cells=rest))


def _names_rows(grid: Grid, found: Grid) -> bool:
    """Whether each name stands once, before several costs. A list repeats who or what."""
    head, corner, usual = grid.top[0], found.top[0][0], layout.WHO | layout.WHAT
    if len(found.cells) < 3 or not found.cells[0][1:].is_unique().all():
        return False
    repeats = [not cells[1:].is_unique().all() for cells in grid.cells[:2]]
    if any(role_name(head[i]) in usual and repeats[i] for i in (0, 1)):
        return False
    return not repeats[0] or not corner or role_name(corner) in layout.WHO


def require_headings(read: Grid, grid: Grid, unused: tuple[str, ...]) -> None:
    """Refuse a header that is one short, where the corner or a last column of text may lack one."""
    head, line = grid.top[0], grid.lines[0]
    shifted = read.widths.filter(read.lines == line)[0] < len(head)
    if shifted and head[-1] in unused and not is_remark(head[-1]):
        raise grid.text.error(line, "there are more columns than headings; give each one.")
