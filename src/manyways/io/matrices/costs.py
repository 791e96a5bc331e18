"""Reads the costs for `manyways assignments`, from a matrix or a list of who, what and cost."""

import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from manyways.arrays import Array, Ints
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.headings import role_name
from manyways.io.matrices import cost_layout as layout
from manyways.io.matrices.data import Costs
from manyways.io.tables.header import edge_table, end_columns
from manyways.io.tables.table import Grid, TextTable
from manyways.io.tables.table_file import open_grid
from manyways.io.texts import cells as texts
from manyways.io.texts.cells import SUMMARY, is_fault, is_number, require_names
from manyways.io.texts.text import ReadOptions
from manyways.limits import require_size
from manyways.words import counted, typed_number

_FILL_IN = "write a number, or inf to forbid the pair (-inf with --maximize)"


@dataclass(frozen=True)
class CostOptions(ReadOptions):
    """None leaves the matter to the file. A weight is a column's name or a number, as typed."""

    matrix: bool | None = None
    row_names: bool | None = None
    weight: str | None = None
    diversity_weight: str | None = None


class CostFile(NamedTuple):
    """The costs, and how they were read."""

    costs: Costs
    is_matrix: bool
    weight: str | float | None  # the column or the one number; None for the cells of a matrix
    diversity_weight: Array | float | None
    unused: tuple[str, ...] = ()  # the other columns


def read_costs(
    path: str | os.PathLike[str], options: CostOptions, encoding: str | None = None
) -> CostFile:
    """The costs in a text file, a workbook or a Parquet file."""
    grid = read = open_grid(path, encoding, options.sheet)
    options = replace(options, header=True) if grid.has_header else options
    grid = layout.trimmed(grid, options.header)
    only_words = len(grid.lines) < 2 and not any(is_number(c) for row in grid.top for c in row)
    if only_words and (options.header is not False or not grid.top):
        raise _no_costs(grid)
    specs = options.weight, options.diversity_weight
    weights = (text for text in specs if typed_number(text) is None)
    column = next(filter(None, (options.source_column, options.target_column, *weights)), None)
    matrix = options.matrix
    if matrix is None:
        matrix = options.row_names is not None or (column is None and layout.is_matrix(grid))
    if matrix and column is not None:
        raise InputError(f"A matrix has no column {quoted(column)} to choose; a list has (--list).")
    if not matrix and options.row_names is not None:
        raise InputError("--row-names and --no-row-names are for a matrix; leave out --list.")
    if not matrix:
        return _pairs(grid, options)
    found = _matrix(grid, options)
    layout.require_headings(read, grid, found.unused)
    return found


def _matrix(grid: Grid, options: CostOptions) -> CostFile:
    headed = layout.has_column_names(grid) if options.header is None else options.header
    grid, named, unused, input_warnings = layout.arranged(grid, headed, options.row_names)
    named = layout.has_row_names(grid, headed) if named is None else named
    _require_even_rows(grid)
    lines, body = grid.lines[headed:], [column[headed:] for column in grid.cells[named:]]
    height, width = len(lines), len(body)
    if not height or not width:
        raise _no_costs(grid)
    require_size(height + width, height * width, grid.text.name)
    row_labels, column_labels = list(range(height)), list(range(width))
    if named:
        row_labels = _headings(grid, grid.cells[0][headed:], lines, "row")
    if headed:
        names = pl.Series(grid.top[0][named:])
        column_labels = _headings(grid, names, grid.lines.gather([0] * width), "column")
    rows, columns = np.arange(height).repeat(width), np.tile(np.arange(width), height)
    costs = Costs(row_labels, column_labels, rows, columns, np.zeros(0), grid.text.name)
    # As one column, so that all cells decide on the decimal mark together.
    cells = pl.concat(body, rechunk=True).gather(columns * height + rows)
    values = _values(grid, costs, "costs", cells, lines.gather(rows), options)
    weight = typed_number(options.weight)
    if weight is not None:
        values = np.where(np.isinf(values), values, weight)
    costs = costs._replace(values=values, input_warnings=input_warnings)
    return CostFile(costs, True, weight, typed_number(options.diversity_weight), unused)


def _require_even_rows(grid: Grid) -> None:
    widths = grid.widths
    if (uneven := widths != widths[0]).any():
        row = uneven.arg_true()[0]
        raise grid.error(
            row,
            f"the matrix is ragged: this row has {counted(widths[row], 'cell')}, and line "
            f"{grid.lines[0]} has {widths[0]:,}; in every cell, {_FILL_IN}.",
        )


def _headings(grid: Grid, names: pl.Series, lines: pl.Series, noun: str) -> list[Any]:
    if (empty := names == "").any():
        raise grid.text.error(lines[empty.arg_true()[0]], f"a {noun} has no name; give it one.")
    require_names(names, grid.text, lines)
    if SUMMARY.fullmatch(last := names[-1]):
        problem = f"the {noun} {quoted(last)} would take part in the assignment"
        raise grid.text.error(lines[-1], f"{problem}; delete or rename it.")
    if (again := ~names.is_first_distinct()).any():
        place = again.arg_true()[0]
        problem = f"a second {noun} is named {quoted(names[place])}; rename one."
        raise grid.text.error(lines[place], problem)
    return _numbered(names)[0]


def _numbered(cells: pl.Series) -> tuple[list[Any], Ints]:
    """The labels in the order of the file, and the position of each cell among them."""
    names = cells.unique(maintain_order=True)
    positions = cells.cast(pl.Enum(names)).to_physical().to_numpy()
    return texts.cell_labels(names), positions.astype(np.int64)


def _pairs(grid: Grid, options: CostOptions) -> CostFile:
    head = [cell.casefold() for cell in grid.top[0]]
    named = options.weight if typed_number(options.weight) is None else None
    asked = named and named.casefold() in head
    if options.header is None and (asked or layout.names_pairs(grid.top[0])):
        options = replace(options, header=True)
    table = edge_table(grid, options, [], expect_header=True)
    if not len(table.lines) or len(table.columns) < 2:
        raise _no_costs(grid)
    ends = _ends(table, options)
    for name in ends:
        require_names(table.columns[name], grid.text, table.lines)
        if (empty := table.columns[name] == "").any():
            problem = f"there is nothing under {quoted(name)}; fill in or delete the row."
            raise table.error(empty.arg_true()[0], problem)
    (row_labels, rows), (column_labels, columns) = (_numbered(table.columns[end]) for end in ends)
    costs = Costs(row_labels, column_labels, rows, columns, np.zeros(0), grid.text.name)
    _require_distinct_pairs(table, costs)

    def values(spec: str | float) -> Array:
        if not isinstance(spec, str):
            return np.full(len(rows), spec)
        return _values(grid, costs, spec, table.columns[spec], table.lines, options)

    diversity = _chosen(table, options.diversity_weight)
    others = [name for name in table.columns if name not in ends]
    weight = _chosen(table, options.weight)
    weight = _cost_column(table, others, diversity) if weight is None else weight
    return CostFile(
        costs._replace(values=values(weight)), False, weight,
        None if diversity is None else values(diversity),
        tuple(name for name in others if name not in (weight, diversity)),
    )  # fmt: skip


def _ends(table: TextTable, options: CostOptions) -> tuple[str, str]:
    """The columns for who and what: as given, by their names, or the two that are left."""
    given = [name and table.find(name) for name in (options.source_column, options.target_column)]
    taken = [*given, _chosen(table, options.weight), _chosen(table, options.diversity_weight)]
    free = [name for name in table.columns if name not in taken]
    free = [name for name in free if role_name(name) not in layout.COST]
    for side, usual in enumerate((layout.WHO, layout.WHAT)):
        fitting = [name for name in free if role_name(name) in usual]
        if not given[side] and len(fitting) == 1:
            given[side] = free.pop(free.index(fitting[0]))
    missing = [side for side in (0, 1) if not given[side]]
    # Of too many columns, the first two are meant if the costs follow them.
    leading = [name for name in list(table.columns)[:2] if name in free]
    third = [role_name(name) for name in list(table.columns)[2:3]]
    plain = len(table.columns) == 3 or not set(third).isdisjoint(layout.COST)
    fitting = leading if plain and len(free) != len(missing) else free
    if len(fitting) == len(missing):
        for side, name in zip(missing, fitting, strict=True):
            given[side] = name
    elif len(missing) == 1:
        raise InputError(
            f"{table.text.name} has the columns {listed(table.columns, 30)}; say which hold who "
            "and what with --source-column and --target-column, or give --matrix."
        )
    return end_columns(table, ReadOptions(given[0], given[1]))


def _chosen(table: TextTable, text: str | None) -> str | float | None:
    """The column or the number that a flag gives. A heading wins if the text is both."""
    if text is None or text in table.columns:
        return text
    return table.find(text) if (number := typed_number(text)) is None else number


def _cost_column(table: TextTable, others: list[str], diversity: str | float | None) -> str | float:
    """The column with a usual name, or else the only one with numbers. Without any, 1."""
    free = (name for name in others if name != diversity)
    numeric = (n for n in free if any(is_number(c) or is_fault(c) for c in table.columns[n]))
    fitting = [name for name in others if role_name(name) in layout.COST] or list(numeric)
    if len(fitting) > 1:
        raise InputError(
            f"{table.text.name} may have its costs in any of the columns {listed(fitting)}; "
            "choose one with --weight."
        )
    return fitting[0] if fitting else 1


def _require_distinct_pairs(table: TextTable, costs: Costs) -> None:
    pairs = pl.Series(costs.rows * len(costs.column_labels) + costs.columns)
    if (again := ~pairs.is_first_distinct()).any():
        pair = again.arg_true()[0]
        first = table.lines[(pairs == pairs[pair]).arg_true()[0]]
        raise table.error(pair, f"{_place(costs, pair)} is on line {first} already; delete one.")


def _values(
    grid: Grid, costs: Costs, name: str, cells: pl.Series, lines: pl.Series, options: CostOptions
) -> Array:
    """The numbers in cells that run parallel to the pairs."""
    typed = texts.typed_columns({name: cells}, grid.text, lines, grid.separator, options.decimal)
    if (pair := texts.first_non_number(typed[name])) is None:
        return typed[name]
    found = quoted(cells[pair]) if cells[pair] else "no value"
    raise grid.text.error(lines[pair], f"{_place(costs, pair)} has {found}; {_FILL_IN}.")


def _place(costs: Costs, pair: int) -> str:
    row, column = costs.row_labels[costs.rows[pair]], costs.column_labels[costs.columns[pair]]
    return f"the pair of {quoted(row)} and {quoted(column)}"


def _no_costs(grid: Grid) -> InputError:
    return InputError(
        f"{grid.text.name} has no costs; write a matrix, or one pair a line, such as: Ann,cook,2.5"
    )
