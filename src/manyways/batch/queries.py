"""Queries in compact columns, which become Python objects one chunk at a time."""

import hashlib
import os
import re
import sys
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import polars as pl

from manyways.arrays import Array, Floats, objects
from manyways.batch.demand import column_demand, is_zone, trip_ends
from manyways.batch.query_table import QueryOptions, carried, file_table, frame_values, roles_of
from manyways.engine.core.options import require_flag
from manyways.errors import InputError, quoted
from manyways.graph.columns.headings import plain_name
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.snap import Snapper, snapper
from manyways.graph.sources.frames import is_frame
from manyways.io.demand.omx import is_omx, read_omx
from manyways.io.demand.square import find_matrix, frame_trips, matrix_trips
from manyways.io.demand.tntp import is_trip_file, read_trip_file
from manyways.io.demand.trips import Trips
from manyways.io.tables.table import TextTable
from manyways.io.tables.table_file import open_content, text_grid
from manyways.io.texts.text import Text
from manyways.results.files.json_file import dumps

ColumnReader: TypeAlias = Callable[[slice], list[Any]]

_MOST_FOR_ALL_PAIRS = 5_000


@dataclass(frozen=True)
class Fault:
    """Stands for an end that the table does not give. The reason follows "The source"."""

    reason: str


class Chunk(NamedTuple):
    """Consecutive queries."""

    numbers: range
    ids: list[Any] | None
    sources: list[Any]
    targets: list[Any]
    extras: pl.DataFrame  # further columns for their rows; it may have none


@dataclass(frozen=True)
class Queries:
    count: int
    sources: ColumnReader
    targets: ColumnReader
    ids: ColumnReader | None = None
    integer_ids: bool = False
    extras: pl.DataFrame = field(default_factory=pl.DataFrame)

    def chunk(self, start: int, size: int) -> Chunk:
        span = slice(start, min(start + size, self.count))
        ids = None if self.ids is None else self.ids(span)
        ends = self.sources(span), self.targets(span)
        return Chunk(range(span.start, span.stop), ids, *ends, self.extras.slice(start, size))

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for start in range(0, self.count, 2000):
            numbers, ids, *ends, _ = self.chunk(start, 2000)
            rows = zip(numbers, ids or [None] * len(numbers), *ends, strict=True)
            digest.update(dumps(list(rows)).encode())
        return digest.hexdigest()


def read_queries(given: Any, options: QueryOptions, network: Network) -> Queries:
    """The queries in a file, a data frame or a sequence of pairs."""
    if isinstance(given, str | os.PathLike):
        content = _file_content(given, options, network)
        if isinstance(content, TextTable):
            return _table_queries(content.columns, content, content.text.name, options, network)
        return _matrix_queries(content, options, network)
    if (options.header, options.sheet, options.encoding) != (None, None, None):
        raise InputError("header, sheet and encoding are for a file of queries; leave them out.")
    options.refuse("decimal matrix lookup", "These queries are not in a file")
    if is_frame(given):
        if options.ends == (None, None) and (trips := frame_trips(given)) is not None:
            options.refuse("demand", "The table is a matrix")
            return _matrix_queries(trips, options, network)
        columns = frame_values(given, options)
        return _table_queries(columns, None, "The table of queries", options, network)
    if (options.from_column, options.to_column, options.id_column) != (None, None, None):
        raise InputError("Pairs have no columns; leave out from_column, to_column and id_column.")
    options.refuse("demand keep", "Pairs have no columns")
    if given is None:
        return _all_pairs(network)
    return _table_queries(_pair_columns(given), None, "The list of pairs", options, network)


def _matrix_queries(content: Trips, options: QueryOptions, network: Network) -> Queries:
    options.refuse("from_column to_column id_column keep", f"{content.name} is a matrix")
    sources, targets, demand = trip_ends(content, network)
    ends = (lambda span: sources[span].tolist()), (lambda span: targets[span].tolist())
    return Queries(len(demand), *ends, extras=pl.DataFrame({"demand": demand}))


def _all_pairs(network: Network) -> Queries:
    """A query for each pair of nodes; in a directed graph, for both of its orders."""
    if (size := network.num_nodes) > _MOST_FOR_ALL_PAIRS:
        raise InputError(
            f"{size:,} nodes have too many pairs; the limit is {_MOST_FOR_ALL_PAIRS:,} nodes. "
            "List the pairs that matter."
        )
    apart = ~np.eye(size, dtype=np.bool_)
    sources, targets = np.nonzero(apart if network.directed else np.triu(apart))
    named = network.labels.at
    return Queries(len(sources), lambda at: named(sources[at]), lambda at: named(targets[at]))


def _file_content(path: Any, options: QueryOptions, network: Network) -> TextTable | Trips:
    if options.decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {quoted(options.decimal)}.')
    if options.matrix is not None:
        require_flag("matrix", options.matrix)
    if is_omx(file := Path(os.path.expanduser(path))):
        options.refuse("header sheet encoding decimal", f"{file.name} is an OMX file")
        matrix = None if options.demand is None else str(options.demand)
        return read_omx(file, matrix, options.lookup)
    options.refuse("lookup", f"{file.name} is no OMX file")
    content = open_content(path, options.encoding, options.sheet)
    if isinstance(content, Text) and is_trip_file(content):
        options.refuse("demand", f"{content.name} holds one matrix")
        return read_trip_file(content, options.decimal)
    grid = text_grid(content) if isinstance(content, Text) else content
    names_columns = any((*options.ends, options.id_column, options.demand, options.keep))
    if len(grid.lines) and (options.matrix or not names_columns):
        square = find_matrix(grid, options.matrix, options.header, partial(is_zone, network))
        if square is not None:
            options.refuse("demand", f"{grid.text.name} holds one matrix")
            return matrix_trips(grid, square, options.decimal)
    return file_table(grid, options)


def _table_queries(
    columns: dict[str, Any],
    table: TextTable | None,
    owner: str,
    options: QueryOptions,
    network: Network,
) -> Queries:
    roles = roles_of(list(columns), options, owner)
    extras, ends = [], []
    used = {end[0] for end in (roles.source, roles.target) if len(end) == 1} | {roles.id or ""}
    if (demand := column_demand(columns, table, owner, roles, options)) is not None:
        used.add(demand[0])
        extras.append(pl.Series("demand", demand[1]))
    for role, end in (("source", roles.source), ("target", roles.target)):
        if len(end) == 1:
            ends.append(_nodes(columns[end[0]], network.labels))
        else:
            nodes, distances = _points(end, columns, network)
            ends.append(nodes)
            extras.append(pl.Series(f"{role}_distance", distances).replace(np.inf, None))
    extras += carried(columns, options.keep, used, owner)
    count = len(columns[roles.source[0]])
    queries = partial(Queries, count, ends[0], ends[1], extras=pl.DataFrame(extras))
    if roles.id is None:
        return queries()
    ids = columns[roles.id]
    if isinstance(ids, np.ndarray) and ids.dtype == np.int64:
        return queries(lambda span: ids[span].tolist(), True)
    return queries(lambda span: [None if _is_gap(i) else str(i) for i in ids[span]])


def _pair_columns(pairs: Any) -> dict[str, Array]:
    if not isinstance(pairs, Iterable) or isinstance(pairs, Set | bytes):
        raise InputError(
            f"queries must be a list of pairs, a data frame or a file, not {quoted(pairs)}."
        )
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind == "i" and pairs.shape[1:] == (2,):
        pairs = pairs.tolist()
    is_plain = isinstance(pairs, list | tuple) and set(map(type, pairs)) <= {list, tuple}
    if is_plain and set(map(len, pairs)) == {2}:
        sources, targets = (list(map(itemgetter(end), pairs)) for end in (0, 1))
        return {"source": objects(sources), "target": objects(targets)}
    sources, targets = [], []
    for number, pair in enumerate(pairs):
        try:
            source, target = [] if isinstance(pair, str | bytes | Set | Mapping) else pair
        except (TypeError, ValueError):
            raise InputError(
                f"Query {number} is {quoted(pair)}; give two nodes, as in (source, target)."
            ) from None
        sources.append(source)
        targets.append(target)
    return {"source": objects(sources), "target": objects(targets)}


def _is_gap(value: Any) -> bool:
    """Whether a cell is empty, in any library's way of saying so."""
    if isinstance(value, str):
        return not value
    missing = getattr(sys.modules.get("pandas"), "NA", None)
    return value is None or value is missing or (isinstance(value, float) and value != value)


def _nodes(cells: Any, labels: Labels) -> ColumnReader:
    """The cells of a file are text, as on the command line; all others keep their types."""
    is_text = isinstance(cells, pl.Series)

    def node(value: Any) -> Any:
        if _is_gap(value) and labels.find(value) is None:
            return Fault("is empty; fill in a node.")
        if not is_text:
            return value.item() if isinstance(value, np.generic) else value
        # One gap makes pandas save a column of integers as 1.0, 2.0 and so on.
        if re.fullmatch(r"-?[0-9]+\.0", value) and labels.find(value) is None:
            value = value[:-2]
        return labels.typed(value)

    def nodes(span: slice) -> list[Any]:
        """Only what is not plainly a label is looked at singly."""
        part = cells[span]
        values = part.to_list() if is_text else part.tolist() if part.dtype.kind == "i" else [*part]
        if is_text and (isinstance(labels.values, range) or labels.values.dtype != object):
            numbers = part.cast(pl.Int64, strict=False)
            known = numbers.fill_null(0).to_list()
            odd = (labels.find_all(known) < 0) | numbers.is_null().to_numpy()
        elif set(map(type, values)) <= {int, str}:
            known, odd = values, labels.find_all(values) < 0
        else:
            return list(map(node, values))
        for place in np.flatnonzero(odd).tolist():
            known[place] = node(values[place])
        return known

    return nodes


def _points(
    names: tuple[str, ...], columns: dict[str, Any], network: Network
) -> tuple[ColumnReader, Floats]:
    """The nodes, and how far each point is from its own."""
    index = snapper(network, "weight")
    points = np.column_stack([_numbers(columns[name]) for name in names])
    # Columns that are named x and y hold longitude and latitude on a globe, and the reverse.
    first = plain_name(names[0])
    if re.search("^x|x$" if network.geographic else "^lat|lat(itude)?$", first):
        points = points[:, ::-1]
    nodes, distances = index.snap(points)
    on_map = _on_map(index, points, distances)
    index.checked(points[on_map])  # One warning for all that are far from a node.

    def fault(row: int) -> Fault:
        typed = quoted(", ".join(str(columns[name][row]) for name in names))
        if np.isinf(distances[row]):
            return Fault(f"{typed} is no point on the map; fill in two coordinates.")
        away = index.worded(distances[row])
        return Fault(f"{typed} is {away} from the nearest usable node; check its coordinates.")

    def snapped(span: slice) -> list[Any]:
        labels = network.labels.at(np.where(on_map[span], nodes[span], 0))
        for place in np.flatnonzero(~on_map[span]).tolist():
            labels[place] = fault(span.start + place)
        return labels

    return snapped, distances


def _on_map(index: Snapper, points: Floats, distances: Floats) -> Array:
    """The points that a single query would accept: those up to some distance."""

    def is_refused(row: int) -> bool:
        try:
            index.checked(points[row : row + 1])
        except InputError:
            return True
        return False

    order = distances.argsort()
    with warnings.catch_warnings(action="ignore"):
        accepted = bisect_left(range(len(order)), True, key=lambda i: is_refused(int(order[i])))
    return distances < (distances[order[accepted]] if accepted < len(order) else np.inf)


def _numbers(cells: Any) -> Floats:
    """NaN where there is no number. Either decimal mark will do."""
    if not isinstance(cells, pl.Series):
        if cells.dtype != object:
            return cells.astype(np.float64)
        cells = pl.Series([str(value) for value in cells], dtype=pl.String)
    plain = cells.str.replace_many([",", "−", "°"], [".", "-", ""])
    return plain.cast(pl.Float64, strict=False).to_numpy()
