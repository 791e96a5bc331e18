"""The graph of a table with one edge a row: CSV and TSV, and the cells of edge lists and sheets.

It also refuses what would wrongly pass for edges: a matrix, units, totals, two spellings of a node.
"""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from manyways.errors import InputError, quoted, warn
from manyways.graph.columns.cells import BadCell
from manyways.graph.columns.weights import default_column
from manyways.graph.network import Network, Table
from manyways.graph.sources.ends import other_columns, usual_ends
from manyways.io.tables.header import edge_table, end_columns
from manyways.io.tables.table import TextTable, read_grid
from manyways.io.texts.cells import SUMMARY, is_number, number_labels, require_names
from manyways.io.texts.text import COMMENT_MARKS, SPACES, ReadOptions, Text

# What stands above a column of nodes in a row of units.
_NO_UNIT = re.compile(r"[-\u2013\u2014_./]*|[(\[].*[)\]]")
_EXPONENT = r"^-?[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{1,2}$"
# Hardly any table of edges has this many columns of numbers, no names for them, and as many rows.
_SURELY_A_MATRIX = 6
# How an adjacency matrix says "no edge". A match refuses the file, so only the surest marks count.
_NO_EDGE = ("", "-", "inf", "na", "nan")


def top_comments(text: Text) -> list[tuple[int, str]]:
    """The numbered comment lines above the data, without their marks."""
    comments = []
    for number, line in text.lines():
        if not line.startswith(COMMENT_MARKS):
            break
        comments.append((number, line.lstrip("#% \t")))
    return comments


def read_table(text: Text, options: ReadOptions, expect_header: bool) -> TextTable:
    """The rows of edges in a text, under the names of their columns."""
    grid = read_grid(text)
    comments = top_comments(text) if grid.separator in (SPACES, "\t") else []
    return edge_table(grid, options, comments[-1][1].split() if comments else [], expect_header)


def table_network(table: TextTable, options: ReadOptions, directed: bool = False) -> Network:
    """The graph whose edges are the rows of a table."""
    text = table.text
    if not table.columns and not len(table.lines):
        raise InputError(f"{text.name} has no edges; write one a line, such as: a,b,2.5")
    if len(table.columns) < 2:
        raise text.error(
            table.lines[0] if len(table.lines) else 1,
            "an edge needs two nodes; separate them by a comma, a semicolon, a tab or a space.",
        )
    _require_no_matrix(table, options)
    _require_no_summary(table)
    ends = end_columns(table, options)
    table = _without_units(table, ends)
    sources, targets = (table.columns[name] for name in ends)
    if (empty := (sources == "") | (targets == "")).any():
        row = empty.arg_true()[0]
        name = ends[sources[row] != ""]
        title = " (if it is a title, put a header below it)" if row == 0 and sources[0] else ""
        problem = f"there is no node under {quoted(name)}; fill in or delete the row{title}."
        raise table.error(row, problem)
    require_names(pl.concat([sources, targets]), text, pl.concat([table.lines] * 2))
    _require_one_spelling(table, sources, targets)
    names = other_columns(list(table.columns), ends)
    others = {name: table.columns[heading] for name, heading in names.items()}
    columns = table.typed(others, options.decimal)
    columns |= {name: cells.to_numpy() for name, cells in others.items() if _holds_codes(cells)}
    numbered, rows = number_labels(sources, targets), Table(len(sources), ends)
    network = Network(*numbered, directed, columns, table=rows, name=text.name)
    _require_weights(network, table)
    return network


def _holds_codes(cells: pl.Series) -> bool:
    """Whether the cells are digits that a number would change, as 007 or a very long id."""
    is_fragile = cells.str.contains("^(?:0[0-9]|[0-9]{19})").any()
    return is_fragile and cells.str.contains("^[0-9]+$").all()


def _require_weights(network: Network, table: TextTable) -> None:
    """Refuse a gap in the default weights at once, unless another column could serve."""
    name = default_column(network)
    if name is None or network.columns[name].dtype != object:
        return
    has_choice = any(values.dtype != object for values in network.columns.values())
    for cell in network.columns[name]:
        if isinstance(cell, BadCell) and (not has_choice or cell.text.casefold() == "nan"):
            found = quoted(cell.text) if cell.text else "no value"
            problem = f"the column {quoted(name)} has {found}; fill in a number."
            raise table.text.error(cell.line, problem)


def read_delimited(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the table says if it is directed."""
    return stated_network(read_table(text, options, expect_header=True), options)


def stated_network(table: TextTable, options: ReadOptions) -> tuple[Network, bool]:
    """The graph of a table, and whether the table says if it is directed."""
    directed = stated_direction(table.columns, table.text.name)
    return table_network(table, options, bool(directed)), directed is not None


def stated_direction(columns: dict[str, pl.Series], owner: str) -> bool | None:
    """Whether the edges are directed, if a column `Type` says so, as Gephi's does."""
    types = (cells for name, cells in columns.items() if name.casefold() == "type")
    kinds = {str(kind).casefold() for cells in types for kind in cells.unique()}
    if kinds == {"directed", "undirected"}:
        raise InputError(
            f'{owner} mixes directed and undirected edges in its column "Type"; write each '
            "undirected edge as two directed ones."
        )
    return "directed" in kinds if kinds in ({"directed"}, {"undirected"}) else None


def _require_no_matrix(table: TextTable, options: ReadOptions) -> None:
    """Refuse a square of numbers, with or without headings above it and to its left."""
    names, height = list(table.columns), len(table.lines)
    if any(options.ends) or abs(len(names) - height) > 1:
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


def _require_no_summary(table: TextTable) -> None:
    """Refuse a last row that has a word such as "Total" below a column of numbers."""
    for cells in table.columns.values():
        if len(cells) > 1 and SUMMARY.fullmatch(cells[-1]) and all(map(is_number, cells[:-1][-9:])):
            raise table.error(-1, f"the row with {quoted(cells[-1])} is no edge; delete it.")


def _without_units(table: TextTable, ends: tuple[str, str]) -> TextTable:
    """The table without the rows below its header that give units or describe the columns."""
    while len(table.lines) > 1 and _starts_with_units(table, ends):
        columns = {name: cells[1:] for name, cells in table.columns.items()}
        table = replace(table, columns=columns, lines=table.lines[1:])
    return table


def _starts_with_units(table: TextTable, ends: tuple[str, str]) -> bool:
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


def _require_one_spelling(table: TextTable, sources: pl.Series, targets: pl.Series) -> None:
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
