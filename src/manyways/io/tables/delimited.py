"""The graph of a table with one edge a row: CSV and TSV, and the cells of edge lists and sheets."""

import polars as pl

from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import BadCell
from manyways.graph.columns.weights import default_column
from manyways.graph.network import Network
from manyways.graph.network import Table as Rows
from manyways.graph.sources.ends import other_columns
from manyways.io.tables import lookalikes
from manyways.io.tables.header import edge_table, end_columns
from manyways.io.tables.table import Table, read_grid
from manyways.io.texts.cells import number_labels, require_names
from manyways.io.texts.options import ReadOptions
from manyways.io.texts.rows import COMMENT_MARKS, SPACES
from manyways.io.texts.text import Text


def top_comments(text: Text) -> list[tuple[int, str]]:
    """The numbered comment lines above the data, without their marks."""
    comments = []
    for number, line in text.lines():
        if not line.startswith(COMMENT_MARKS):
            break
        comments.append((number, line.lstrip("#% \t")))
    return comments


def read_table(text: Text, options: ReadOptions, expect_header: bool) -> Table:
    """The rows of edges in a text, under the names of their columns."""
    grid = read_grid(text)
    comments = top_comments(text) if grid.separator in (SPACES, "\t") else []
    return edge_table(grid, options, comments[-1][1].split() if comments else [], expect_header)


def table_network(table: Table, options: ReadOptions, directed: bool = False) -> Network:
    """The graph whose edges are the rows of a table."""
    text = table.text
    if not table.columns and not len(table.lines):
        raise InputError(f"{text.name} has no edges; write one a line, such as: a,b,2.5")
    if len(table.columns) < 2:
        raise text.error(
            table.lines[0] if len(table.lines) else 1,
            "an edge needs two nodes; separate them by a comma, a semicolon, a tab or a space.",
        )
    lookalikes.require_no_matrix(table, options)
    lookalikes.require_no_summary(table)
    ends = end_columns(table, options)
    table = lookalikes.without_units(table, ends)
    sources, targets = (table.columns[name] for name in ends)
    if (empty := (sources == "") | (targets == "")).any():
        row = empty.arg_true()[0]
        name = ends[sources[row] != ""]
        title = " (if it is a title, put a header below it)" if row == 0 and sources[0] else ""
        problem = f"there is no node under {quoted(name)}; fill in or delete the row{title}."
        raise table.error(row, problem)
    require_names(pl.concat([sources, targets]), text, pl.concat([table.lines] * 2))
    lookalikes.require_one_spelling(table, sources, targets)
    names = other_columns(list(table.columns), ends)
    others = {name: table.columns[heading] for name, heading in names.items()}
    columns = table.typed(others, options.decimal)
    columns |= {name: cells.to_numpy() for name, cells in others.items() if _holds_codes(cells)}
    numbered, rows = number_labels(sources, targets), Rows(len(sources), ends)
    network = Network(*numbered, directed, columns, table=rows, name=text.name)
    _require_weights(network, table)
    return network


def _holds_codes(cells: pl.Series) -> bool:
    """Whether the cells are digits that a number would change, as 007 or a very long id."""
    is_fragile = cells.str.contains("^(?:0[0-9]|[0-9]{19})").any()
    return is_fragile and cells.str.contains("^[0-9]+$").all()


def _require_weights(network: Network, table: Table) -> None:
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


def stated_network(table: Table, options: ReadOptions) -> tuple[Network, bool]:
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
