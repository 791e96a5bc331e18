"""Where the header of an edge table is, and which two columns hold the ends."""

import re

from manyways.errors import InputError, listed, quoted
from manyways.graph.weights import DEFAULT_COLUMNS
from manyways.io.cells import is_number
from manyways.io.options import ReadOptions
from manyways.io.rows import SPACES
from manyways.io.table import Grid, Table

# In order of preference. Names are compared without case, punctuation, "node" and "id".
_END_NAMES = (
    *("source target", "from to", "origin destination", "src dst", "src dest", "src tgt"),
    *("source destination", "source dest", "source sink", "origin dest", "orig dest"),
    *("tail head", "start end", "init term", "parent child", "von nach", "u v"),
)
# Nodes have such names too, so they mark a header only if nothing speaks against it.
_SHORT_END_NAMES = ("i j", "a b", "s t", "1 2", "o d")
_NO_END = {"", "edge", "link", "index", "no", "nr", "row", "name", "key", "distance", "time"}
_NO_END.update(DEFAULT_COLUMNS)


def _bare(name: str) -> str:
    letters = re.sub(r"[\W_]", "", name.casefold())
    return re.sub(r"^(node|vertex)|(node|vertex)?(id)?$", "", letters)


def _usual_ends(names: list[str], pairs: tuple[str, ...]) -> tuple[str, str] | None:
    bare = {_bare(name): name for name in reversed(names)}
    for source, target in map(str.split, pairs):
        if source in bare and target in bare:
            return bare[source], bare[target]
    # "from_stop" and "to_stop", or "city1" and "city2".
    for source, target in map(str.split, pairs):
        for name in bare if len(source) > 1 or source == "1" else ():
            for twin in (
                target + name.removeprefix(source) if name.startswith(source) else None,
                name.removesuffix(source) + target if name.endswith(source) else None,
            ):
                if twin in bare and not is_number(bare[name]):
                    return bare[name], bare[twin]
    return None


def edge_table(grid: Grid, options: ReadOptions, comment: list[str] | None = None) -> Table:
    """The table below the header. `comment` has the words of a comment that may be the header."""
    row = None if options.header is False else _header_row(grid, options)
    if row is not None:
        names = list(grid.top[row])
        names[0] = re.sub(r"^[#%]\s*(?=\w)", "", names[0])
        return grid.table(row + 1, names)
    names = comment or []
    fits = bool(grid.top) and len(names) == grid.widths[0]
    if fits and options.header is not False and _names_ends(names, options):
        return grid.table(0, names)
    start = 0
    while start < len(grid.top) - 1 and re.match(r"[#%] ", grid.top[start][0]):
        start += 1
    table = grid.table(start)
    names = ["source", "target", "weight", *list(table.columns)[3:]]
    if options.source_column or options.target_column:
        return table
    columns = dict(zip(names, table.columns.values(), strict=False))
    return Table(table.text, table.separator, columns, table.lines)


def _names_ends(cells: list[str], options: ReadOptions) -> bool:
    asked = [name for name in (options.source_column, options.target_column) if name]
    folded = {cell.casefold() for cell in cells}
    if asked and all(name.strip().casefold() in folded for name in asked):
        return True
    return _usual_ends(cells, _END_NAMES) is not None


def _header_row(grid: Grid, options: ReadOptions) -> int | None:
    filled = [[cell for cell in row if cell] for row in grid.top]
    for row, cells in enumerate(filled):
        if _names_ends(cells, options) and (options.header or not _is_data(grid, row, named=True)):
            return row
        # Below a row that is shaped like the last ones and is data, there is no header.
        if len(cells) > 1 and _shape(cells) == _shape(filled[-1]) and _is_data(grid, row):
            break
    row = next((i for i, cells in enumerate(filled) if _is_full(cells, grid)), -1)
    if row < 0:
        return None
    if options.header:
        return row
    cells, below = grid.top[row], grid.top[row + 1 :]
    if not cells[0] and below and all(other[0] for other in below) and len(filled[row]) > 1:
        return row if all(cells[1:]) and not _is_data(grid, row, named=True) else None
    if _is_data(grid, row):
        return None
    numeric = (2 * sum(is_number(other[i]) for other in below) > len(below) for i in range(2))
    if {cell.casefold() for cell in cells} & set(DEFAULT_COLUMNS) or all(numeric):
        return row
    for i, cell in enumerate(cells[2:], 2):
        is_name = cell.casefold() not in ("", "nan", "na", "n/a", "null", "none", "-", "?")
        if is_name and any(is_number(other[i]) for other in below):
            return row
    if _usual_ends(cells, ("1 2",)) and _bare(cells[0]) == "1":
        return row
    if not below or grid.separator == SPACES or grid.text.name.casefold().find("sv") < 0:
        return None
    raise grid.text.error(
        grid.lines[row],
        f"{listed(filled[row], 4)} may be the names of columns or the first edge; give "
        "header=True (--header) or header=False (--no-header).",
    )


def _is_full(cells: list[str], grid: Grid) -> bool:
    """Whether a row is more than a title or a comment."""
    return len(cells) > 1 and not (re.match(r"[#%] ", cells[0]) and len(cells) != grid.widths[-1])


def _shape(cells: list[str]) -> list[bool]:
    return [is_number(cell) for cell in cells]


def _is_data(grid: Grid, row: int, named: bool = False) -> bool:
    """Whether a row has numbers, or an end that other rows have too."""
    cells = grid.top[row]
    words = [cell for cell in cells if cell]
    if named and (len(words) > 2 or not words) and not any(map(is_number, words)):
        return False
    # Columns may be named by years, and "from" is hardly a node; "u" and "source" may be.
    if named and _usual_ends(words, ("from to", "source target", "origin destination")):
        return False
    if named and not cells[0] and words == [str(i) for i in range(len(words))]:
        return False
    if any(map(is_number, words)):
        return True
    return any(column[row + 1 :].is_in(words[:2]).any() for column in grid.cells[:2])


def end_columns(table: Table, options: ReadOptions) -> tuple[str, str]:
    """The names of the columns with the sources and the targets."""
    names = list(table.columns)
    source, target = (
        None if name is None else table.find(name)
        for name in (options.source_column, options.target_column)
    )
    if source is None or target is None:
        usual = _usual_ends(names, _END_NAMES) or _first_two(table)
        usual = usual or _usual_ends(names, _SHORT_END_NAMES)
        if usual is None or source == usual[1] or target == usual[0]:
            raise InputError(
                f"{table.text.name} has the columns {listed(names, 30)}; say which hold the ends "
                "of the edges with source_column and target_column (--source-column, "
                "--target-column)."
            )
        source, target = source or usual[0], target or usual[1]
    if source == target:
        raise InputError(f"source_column and target_column are both {quoted(source)}; name two.")
    return source, target


def _first_two(table: Table) -> tuple[str, str] | None:
    """The first two columns, unless their names or values speak against it."""
    first, second, *others = table.columns
    if others and {_bare(first), _bare(second)} & _NO_END:
        return None
    if _usual_ends([first, second], _SHORT_END_NAMES) == (first, second):
        return first, second
    if _usual_ends(list(table.columns), _SHORT_END_NAMES) or _bare(first) in ("to", "target"):
        return None
    sources, targets = table.columns[first], table.columns[second]
    return (first, second) if len(others) < 2 or sources.is_in(targets.implode()).any() else None
