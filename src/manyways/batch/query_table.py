"""The table of queries, from a file or a data frame, and what each of its columns means."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from manyways.batch.rows import RESERVED_NAMES, is_int64, texts_of
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.headings import AXES, bare_name, find_column, plain_name
from manyways.graph.sources.ends import END_NAMES, choose_ends, usual_ends
from manyways.graph.sources.frames import column_values, frame_columns, without_saved_index
from manyways.io.tables.header import edge_table
from manyways.io.tables.table import Grid, TextTable
from manyways.io.texts.text import ReadOptions

_ID_NAMES = ("", "query", "pair", "od", "trip")  # As `bare_name` gives them, so "" is "id".
_POINT_NAMES = (*END_NAMES, "o d", "a b", "1 2", "pickup dropoff")


@dataclass(frozen=True)
class QueryOptions:
    """The keywords of `batch` that speak of its table."""

    from_column: Hashable = None
    to_column: Hashable = None
    id_column: Hashable = None
    header: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    demand: Hashable = None
    matrix: bool | None = None
    lookup: str | None = None
    keep: Any = None
    needs_demand: bool = False  # Shares or loads are asked for, so a bad amount is an error.

    def refuse(self, names: str, reason: str) -> None:
        """Raise if one of these keywords is given."""
        for name in names.split():
            if getattr(self, name) is not None and (name, self.keep) != ("keep", False):
                raise InputError(f"{reason}; leave out {name}=.")

    @property
    def ends(self) -> tuple[str | None, str | None]:
        first, last = (None if n is None else str(n) for n in (self.from_column, self.to_column))
        return first, last


class Roles(NamedTuple):
    """An end is one column of nodes, or two of coordinates: lat and lon, or x and y."""

    source: tuple[str, ...]
    target: tuple[str, ...]
    id: str | None

    @property
    def columns(self) -> set[str]:
        return {*self.source, *self.target, *([] if self.id is None else [self.id])}


def file_table(grid: Grid, options: QueryOptions) -> TextTable:
    """The columns as text."""
    reading = ReadOptions(*options.ends, options.header, sheet=options.sheet)
    if not len(grid.lines):
        raise InputError(f"{grid.text.name} is empty; write from,to and then one pair a line.")
    if grid.has_header:
        return grid.table(1, grid.top[0])
    asked = {part.strip().casefold() for name in options.ends if name for part in name.split(",")}
    for row, cells in enumerate(grid.top if options.header is not False else ()):
        if _point_columns(cells) or (len(asked) > 2 and asked <= {c.casefold() for c in cells}):
            return grid.table(row + 1, cells)
    return edge_table(grid, reading, [], expect_header=True)


def frame_values(frame: Any, options: QueryOptions) -> dict[str, Any]:
    """The columns of a data frame as arrays, whose values keep their types."""
    columns = frame_columns(frame, has_named_ends=None not in options.ends)
    kept = without_saved_index(columns, [options.id_column])
    return {name: column_values(column, name) for name, column in kept.items()}


def roles_of(names: list[str], options: QueryOptions, owner: str) -> Roles:
    """Columns of nodes with usual names win over coordinates."""
    if options.id_column is not None:
        key: str | None = find_column(names, str(options.id_column), owner)
    else:
        usable = (n for n in names if n not in options.ends and plain_name(n).endswith("id"))
        key = next((name for name in usable if bare_name(name) in _ID_NAMES), None)
    source, target = (_asked(names, name, owner) for name in options.ends)
    if source and target:
        if source == target:
            raise InputError(f"from_column and to_column are both {listed(source)}; name two.")
        return Roles(source, target, key)
    points = _point_columns(names)
    others = [name for name in names if name != key and not any(name in end for end in points)]
    usual: tuple[tuple[str, ...], ...] = points
    if not points or usual_ends(others):
        try:
            ends = choose_ends(others, (None, None), owner, lambda *_: False)
            usual = tuple((name,) for name in ends)
        except ValueError:  # Also for fewer than two columns.
            usual = ()
    if not usual or source == usual[1] or target == usual[0]:
        raise InputError(
            f"{owner} has the columns {listed(names, 30)}; say which hold the two ends with "
            "from_column and to_column."
        )
    return Roles(source or usual[0], target or usual[1], key)


def _asked(names: list[str], name: str | None, owner: str) -> tuple[str, ...]:
    if name is None:
        return ()
    parts = [name] if name in names else name.split(",")
    if len(parts) > 2:
        raise InputError(f"{quoted(name)} names {len(parts)} columns; name one, or LAT,LON.")
    return tuple(find_column(names, part, owner) for part in parts)


def _point_columns(names: list[str]) -> tuple[tuple[str, ...], ...]:
    """The coordinates of both ends, as in from_lat, from_lon, to_lat and to_lon; or nothing."""
    if len(names) < 4:
        return ()

    def find(end: str, axis: str) -> str:
        pattern = f"{end}(?:{axis})|(?:{axis}){end}"
        return next((name for name in names if re.fullmatch(pattern, plain_name(name))), "")

    for across, up, unit in AXES:
        axes = (up, across) if unit == "degrees" else (across, up)
        for pair in _POINT_NAMES:
            found = tuple(tuple(find(end, axis) for axis in axes) for end in pair.split())
            if all(map(all, found)):
                return found
    return ()


def carried(columns: dict[str, Any], keep: Any, used: set[str], owner: str) -> list[pl.Series]:
    """The columns that `keep` names; for True, all that are not `used`."""
    if keep is None or isinstance(keep, bool):
        names = [name for name in columns if keep and name not in used]
    elif isinstance(keep, Iterable):
        asked = [keep] if isinstance(keep, str) else keep
        names = list(dict.fromkeys(find_column(columns, str(name), owner) for name in asked))
    else:
        raise InputError(f"keep must be True or names of columns, not {quoted(keep)}.")
    taken, found = set(RESERVED_NAMES), []
    for name in names:
        title = texts_of([name])[0]
        # A GeoPackage ignores the case of names, and Polars takes some for patterns.
        while title.casefold() in taken or re.fullmatch(r"(?s)\*?|\^.*\$", title):
            title = f"query_{title}"
        taken.add(title.casefold())
        found.append(_series(columns[name]).alias(title))
    return found


def _series(cells: Any) -> pl.Series:
    """A file's cells stay text. Those of a data frame stay numbers if they all are."""
    if isinstance(cells, pl.Series):
        return cells.alias("cells").replace("", None)
    if cells.dtype != object:
        return pl.Series(cells, nan_to_null=True)
    values = cells.tolist()
    if all(value is None or is_int64(value) for value in values):
        return pl.Series(values, dtype=pl.Int64)
    texts = zip(values, texts_of(values), strict=True)
    return pl.Series([None if value is None else text for value, text in texts], dtype=pl.String)
