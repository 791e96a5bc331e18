"""Reads the points for `manyways disperse`: a row has coordinates, or distances to all points."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from manyways.arrays import Array
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.cells import MISSING_IN_SHEET
from manyways.graph.columns.headings import UNNAMED, is_identifier
from manyways.io.matrices import cost_layout as layout
from manyways.io.matrices.data import Points
from manyways.io.matrices.point_columns import extra_columns_warning, looks_like_distances
from manyways.io.tables.table import Grid, TextTable, counts_from
from manyways.io.tables.table_file import open_grid
from manyways.io.texts import cells as texts
from manyways.io.texts.cells import SUMMARY, cell_labels, is_number
from manyways.io.texts.text import SAMPLE_ROWS, ReadOptions
from manyways.words import counted

_NO_VALUE = texts.no_value_pattern(MISSING_IN_SHEET | {"#na"})
_NO_HEADING = "(unnamed "


@dataclass(frozen=True)
class PointOptions(ReadOptions):
    """None leaves the matter to the file. `columns` has names between commas, as typed."""

    matrix: bool = False
    columns: str | None = None
    label_column: str | None = None


def read_points(
    path: str | os.PathLike[str], options: PointOptions, encoding: str | None = None
) -> Points:
    """The points in a text file, a workbook or a Parquet file."""
    grid = open_grid(path, encoding, options.sheet)
    options = replace(options, header=True) if grid.has_header else options
    grid = layout.trimmed(grid, options.header)
    if not len(grid.lines):
        raise _no_points(grid)
    return _matrix(grid, options) if options.matrix else _coordinates(grid, options)


def _matrix(grid: Grid, options: PointOptions) -> Points:
    """The matrix is square, so the shape of the grid tells which headings it has."""
    if options.columns or options.label_column:
        raise InputError("A matrix has no columns to choose; leave out --matrix or the columns.")
    head, height, width = grid.top[0], len(grid.lines), len(grid.cells)
    headed = options.header
    if headed is None:
        headed = height == width + 1 or (height == width and not is_number(head[0]))
    size = height - headed
    # Names on the left and a row too many, such as totals, also make a square of cells.
    unexplained = width == size and not any(map(is_number, grid.cells[0][headed:]))
    if not size or width - size not in (0, 1) or unexplained:
        raise InputError(
            f"{grid.text.name} is {height:,} by {counted(width, 'cell')}, and the distances in a "
            "matrix must form a square; delete other rows and columns, or leave out --matrix."
        )
    named, lines = width > size, grid.lines[headed:]
    names = head[named:] if headed else [str(column + 1) for column in range(size)]
    # As one column, so that all cells decide on the decimal mark together.
    cells = pl.concat([column[headed:] for column in grid.cells[named:]], rechunk=True)
    every = TextTable(grid.text, grid.separator, {"distances": cells}, pl.concat([lines] * size))
    values = every.typed(every.columns, options.decimal)["distances"]
    _require_numbers(every, cells, values, names)
    headings = grid.cells[0][headed:] if named else pl.Series(names)
    labels = cell_labels(headings) if named or headed else None
    return Points(values.reshape(size, size).T, labels, names, grid.text.name, lines.to_numpy())


def _coordinates(grid: Grid, options: PointOptions) -> Points:
    headed = _has_header(grid, options) if options.header is None else options.header
    table = grid.table(1, _names(grid)) if headed else grid.table(0)
    if not len(table.lines):
        raise _no_points(grid)
    asked = None if options.columns is None else _asked(table, options.columns)
    naming = [name for name, cells in table.columns.items() if _names_points(name, cells)]
    naming = [name for name in naming if name not in (asked or ())]
    # Words say more than numbers do, and an unnamed index says least.
    naming.sort(key=lambda name: (is_number(table.columns[name][0]), name.startswith(_NO_HEADING)))
    # The same text in every row, such as the ";" that ends a line of TNTP, names nothing.
    telling = (n for n in naming if len(table.lines) == 1 or table.columns[n].n_unique() > 1)
    label = table.find(options.label_column) if options.label_column else next(telling, None)
    used = asked or [name for name in table.columns if name not in (*naming, label)]
    if not used:
        raise InputError(
            f"{grid.text.name} has no column of coordinates among {listed(table.columns)}; name "
            "them with --columns."
        )
    if label is not None and SUMMARY.fullmatch(last := table.columns[label][-1]):
        problem = f"the row {quoted(last)} would count as a point; delete or rename it."
        raise table.error(len(table.lines) - 1, problem)
    typed = table.typed({name: table.columns[name] for name in used}, options.decimal)
    for name in used:
        _require_numbers(table, table.columns[name], typed[name], [name])
    values = np.column_stack([typed[name] for name in used])
    notes = [] if asked else _notes_on_numbers(table, used, values, label, headed)
    if not asked and (unused := [name for name in table.columns if name not in (*used, label)]):
        notes.append(f"Not used as coordinates: {listed(unused)}; --columns chooses them.")
    if options.header is None and not headed and counts_from(grid.top[0], 0):
        notes.append("The first row was read as a point; if it numbers the columns, give --header.")
    labels = None if label is None else cell_labels(table.columns[label])
    name, lines = grid.text.name, table.lines.to_numpy()
    warning = None if asked else extra_columns_warning(used, name)
    return Points(values, labels, used, name, lines, tuple(notes), (warning,))


def _names(grid: Grid) -> list[str]:
    """Below a header, a filled column without a name is an index, as pandas and R write one."""
    names = [re.sub(rf"^[#%]\s*(?=\w)|^{UNNAMED}$", "", name) for name in grid.top[0]]
    return [
        name or (f"{_NO_HEADING}{place})" if (cells[1:] != "").any() else "")
        for place, (name, cells) in enumerate(zip(names, grid.cells, strict=True), 1)
    ]


def _has_header(grid: Grid, options: PointOptions) -> bool:
    head, below = grid.top[0], grid.top[1:]
    asked = [*(options.columns or "").split(","), options.label_column or ""]
    if {name.strip().casefold() for name in asked if name} & {cell.casefold() for cell in head}:
        return True
    numeric = [cell for i, cell in enumerate(head) if any(is_number(row[i]) for row in below)]
    if not any(map(is_number, head)) and (not below or not numeric or any(numeric)):
        return True
    if len(head) > 1 and is_identifier(head[0]):
        return True
    if not head[0] and all(re.fullmatch("[0-9]*|.*[^0-9].*[a-zA-Z].*", cell) for cell in head):
        return True
    fractions = all(re.search("[.,]", cell) for row in below for cell in row)
    words = [cell for cell in numeric[not is_number(head[0]) :] if cell and not is_number(cell)]
    if words or (counts_from(head, 0) and below and fractions):
        raise layout.unclear_header(grid, head, "the first point")
    return False


def _asked(table: TextTable, text: str) -> list[str]:
    names = [table.find(name) for name in ([text] if text in table.columns else text.split(","))]
    if len(set(names)) < len(names):
        raise InputError(f"--columns names a column twice: {quoted(text)}; name each once.")
    return names


def _names_points(name: str, cells: pl.Series) -> bool:
    """Whether a column holds names. Unless words prevail, it holds coordinates with mistakes."""
    if name.startswith(_NO_HEADING) or is_identifier(name):
        return True
    if cells.str.contains(layout.CODE).any() and cells.str.contains("^[0-9]+$").all():
        return True
    sample = cells.filter(~cells.str.contains(_NO_VALUE)).head(SAMPLE_ROWS)
    return 2 * sum(map(is_number, sample)) < len(sample) or (cells == "").all()


def _notes_on_numbers(
    table: TextTable, used: list[str], values: Array, label: str | None, headed: bool
) -> list[str]:
    """Notes on numbers that may be no coordinates, or an error where they hardly can be any."""
    size, name = len(values), table.text.name
    if looks_like_distances(values):
        if label is not None and table.columns[label].to_list() == used:
            raise InputError(f"{name} has the same names on rows and columns; give --matrix.")
        return [f"{name} was read as coordinates; if it is a matrix of distances, give --matrix."]
    first = values[:, 0]
    if size < 3 or len(used) < 2 or first[0] not in (0, 1) or (np.diff(first) != 1).any():
        return []
    finding = f"The column {quoted(used[0])} of {name} counts the rows"
    if not headed and label is None and len(used) > 2 and size > 3:
        raise InputError(
            f"{finding}; give --label-column {used[0]}, or name it among the --columns."
        )
    return [f"{finding}, and is used as a coordinate; --columns or --label-column leaves it out."]


def _require_numbers(table: TextTable, cells: pl.Series, values: Array, names: list[str]) -> None:
    """The cells are those of the named columns, one column after the other."""
    if (place := texts.first_non_number(values)) is not None:
        found = quoted(cells[place]) if cells[place] else "no value"
        name = names[place * len(names) // len(cells)]
        raise table.error(place, f"there is {found} in column {quoted(name)}; write a number.")


def _no_points(grid: Grid) -> InputError:
    return InputError(f"{grid.text.name} has no points; write one a line, such as: Oslo,10.7,59.9")
