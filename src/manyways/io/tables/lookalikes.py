"""Checks for what would wrongly pass for edges or nodes: a matrix, units, totals, two spellings."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from manyways.errors import InputError, quoted
from manyways.graph.sources.ends import usual_ends
from manyways.input_warnings import warn
from manyways.io.tables.table import Table
from manyways.io.texts.cells import SUMMARY, is_number
from manyways.io.texts.options import ReadOptions

# What stands above a column of nodes in a row of units.
_NO_UNIT = re.compile(r"[-\u2013\u2014_./]*|[(\[].*[)\]]")
_EXPONENT = r"^-?[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{1,2}$"
# Hardly any table of edges has this many columns of numbers, no names for them, and as many rows.
_SURELY_A_MATRIX = 6
# How an adjacency matrix says "no edge". A match refuses the file, so only the surest marks count.
_NO_EDGE = ("", "-", "inf", "na", "nan")


def require_no_matrix(table: Table, options: ReadOptions) -> None:
    """Refuse a square of numbers, with or without headings above it and to its left."""
    names, height = list(table.columns), len(table.lines)
    if options.source_column or options.target_column or abs(len(names) - height) > 1:
        return
    if table.has_header and usual_ends(names):
        return
    cells = np.array([column.to_list() for column in table.columns.values()], dtype=object).T
    side = min(cells.shape)
    for size in (side, side - 1) if height == len(names) else (side,):
        if size >= 3 and _is_matrix(cells[-size:, -size:], size == height == len(names)):
            raise InputError(
                f"{table.text.name} looks like a matrix of {size} rows and columns; write one "
                "edge a row. If its rows are edges, put a header such as from,to,weight above them."
            )


def _is_matrix(cells: np.ndarray, fills_table: bool) -> bool:
    blank = np.isin(np.char.lower(cells.astype(str)), _NO_EDGE)
    if not all(map(is_number, cells[~blank])):
        return False
    hollow = all(re.fullmatch(r"0*([.,]0*)?([eE].*)?|\D*", cell) for cell in cells.diagonal())
    symmetric = bool((cells == cells.T).all())
    if len(cells) == 3:  # Three weighted edges are such a square too.
        return hollow and (fills_table or symmetric)
    return hollow or symmetric or len(cells) >= _SURELY_A_MATRIX


def require_no_summary(table: Table) -> None:
    """Refuse a last row that has a word such as "Total" below a column of numbers."""
    for cells in table.columns.values():
        if len(cells) > 1 and SUMMARY.fullmatch(cells[-1]) and all(map(is_number, cells[:-1][-9:])):
            raise table.error(-1, f"the row with {quoted(cells[-1])} is no edge; delete it.")


def without_units(table: Table, ends: tuple[str, str]) -> Table:
    """The table without the rows below its header that give units or describe the columns."""
    while len(table.lines) > 1 and _starts_with_units(table, ends):
        columns = {name: cells[1:] for name, cells in table.columns.items()}
        table = replace(table, columns=columns, lines=table.lines[1:])
    return table


def _starts_with_units(table: Table, ends: tuple[str, str]) -> bool:
    first = {name: cells[0] for name, cells in table.columns.items()}
    if any(map(is_number, first.values())):
        return False
    top = {name: cells.tail(-1).tail(1000) for name, cells in table.columns.items()}
    numeric = {name for name, cells in top.items() if all(map(is_number, cells))}
    words = [first[end] for end in ends]
    if not any(first[name] for name in numeric - set(ends)):
        return False
    if any(table.columns[end][1:].is_in(words).any() for end in ends):
        return False
    return words[0] == words[1] or numeric >= set(ends) or all(map(_NO_UNIT.fullmatch, words))


def require_one_spelling(table: Table, sources: pl.Series, targets: pl.Series) -> None:
    """Refuse a number that is written in two ways by accident, which would make two nodes of it."""
    for plain, pointed in ((sources, targets), (targets, sources)):
        if not len(pointed) or not pointed.str.ends_with(".0").all():
            continue
        if plain.str.contains("^-?[0-9]+$").all():
            raise table.error(
                0,
                f"one column writes nodes as {quoted(plain[0])} and the other as "
                f"{quoted(pointed[0])}; save both as integers.",
            )
    ends = pl.concat([sources, targets])
    if (wide := ends.str.contains("^[0-9]*[\uff10-\uff19]\\d*$")).any():
        place = wide.arg_true()[0]
        if ends.str.contains("^[0-9]+$").any():
            problem = f"the node {quoted(ends[place])} has full-width digits, and others do not"
            raise table.error(place % len(sources), f"{problem}; write all in one way.")
    is_float = ends.str.contains(rf"{_EXPONENT}|^-?[1-9][0-9]*[.,]0+$")
    odd = ends.filter(is_float).unique(maintain_order=True)
    if odd.is_empty():
        return
    if ends.str.ends_with(".0").all():
        warn(
            f"The nodes of {table.text.name} are text such as {quoted(odd[0])}, which the number "
            f"{odd[0][:-2]} does not find; save them as integers."
        )
    numbers = odd.str.replace(",", ".").cast(pl.Float64)
    plain = numbers.cast(pl.Int64, strict=False).cast(pl.String)
    twice = plain.is_in(ends.implode()).fill_null(False) & (numbers == numbers.floor())
    scientific = odd.str.contains(_EXPONENT)
    if (wrong := twice & scientific).any():
        place = wrong.arg_true()[0]
        raise table.error(
            (ends == odd[place]).arg_true()[0] % len(sources),
            f"the node {quoted(odd[place])} is also written {quoted(plain[place])}; save all "
            "nodes as plain integers.",
        )
    if twice.any():
        place = twice.arg_true()[0]
        warn(
            f"{quoted(odd[place])} and {quoted(plain[place])} are two nodes of {table.text.name}; "
            "if they are one, write it in one way."
        )
    if (rounded := odd.filter(odd.str.contains(r"[.,][0-9]+E\+"))).len():
        warn(
            f"{table.text.name} has nodes such as {quoted(rounded[0])}, which a spreadsheet has "
            "probably rounded, so that several may have become one; save their columns as text."
        )
