"""GML graphs: the meaning of the nodes, edges and attributes that `gml_syntax` finds."""

import math
from array import array
from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from manyways.arrays import Array, Floats, Ints, ints, objects
from manyways.errors import quoted
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.cells import number_labels, typed_columns
from manyways.io.gml_syntax import Record, records
from manyways.io.numbered import refuse_column_names
from manyways.io.options import ReadOptions
from manyways.io.rows import SPACES
from manyways.io.text import Text

# Every edge gets a cell in every column, so a short file must not be able to claim a huge table.
MAX_SPARE_CELLS = 1_000_000
MAX_COLUMNS = 1_000

_NAMES = ("label", "name", "labelgraphics.text")
_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_PLANE = (("x", "y"), ("graphics.x", "graphics.y"))
_FLAGS = {"0": False, "1": True, "false": False, "true": True}


def read_gml(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the file says if it is directed."""
    refuse_column_names(text, options)
    nodes, edges, graph = _Nodes(text), _Edges(text), None
    for record in records(text):
        if graph is not None:
            raise text.error(record.line, "this belongs to a second graph; keep one a file.")
        if record.kind == "edge":
            edges.add(record)
        elif record.kind == "node":
            nodes.add(record)
        else:
            graph = record
    if graph is None:
        raise text.error(text.last_line(), 'there is no "graph [ ... ]"; give a GML file.')
    labels, position = nodes.labels()
    ends = position[edges.ends(nodes.rows)]
    directed = edges.direction(graph)
    coordinates, geographic = nodes.coordinates()
    network = Network(
        labels,
        ends[0::2],
        ends[1::2],
        bool(directed),
        edges.columns(options),
        name=text.name,
        coordinates=None if coordinates is None else coordinates[position.argsort()],
        geographic=geographic,
    )
    return _with_keys(network), directed is not None


def _take(text: Text, record: Record, key: str) -> str:
    """Remove and return a value that the record must have once."""
    value = record.values.pop(key, None)
    if value is None:
        value = record.values.pop(next((k for k in record.values if k.lower() == key), ""), None)
    if not value:
        raise text.error(record.line, f"this {record.kind} has no {key}; give it one.")
    if key in record.repeated:
        raise text.error(record.line, f"this {record.kind} has more than one {key}; keep one.")
    return value


class _Nodes:
    """The nodes, in the order of the file."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self.rows: dict[str, int] = {}
        self._lines = array("q")
        self._names: list[str | None] = []
        self._degrees, self._plane = array("d"), array("d")

    def add(self, node: Record) -> None:
        own = _take(self._text, node, "id")
        if own in self.rows:
            raise self._text.error(
                node.line,
                f"the id {quoted(own)} is also that of the node on line "
                f"{self._lines[self.rows[own]]}; give each node its own.",
            )
        self.rows[own] = len(self.rows)
        self._lines.append(node.line)
        values = {key.lower(): value.strip() for key, value in node.values.items()}
        self._names.append(next(filter(None, map(values.get, _NAMES)), None))
        if "pos" in node.repeated:  # NetworkX writes a tuple as a repeated key.
            values = dict(zip("xy", node.repeated["pos"], strict=False)) | values
        self._degrees.extend(_point(values, _DEGREES))
        self._plane.extend(_point(values, _PLANE))

    def labels(self) -> tuple[Labels, Ints]:
        """The labels, and the position among them of each node of the file."""
        if not self.rows:
            return Labels(range(0)), ints(0)
        ids = pl.Series(list(self.rows), dtype=pl.String)
        labels, position, _ = number_labels(ids, ids)
        names = objects(self._names)[position.argsort()] if any(self._names) else None
        return Labels(labels.values, names), position

    def coordinates(self) -> tuple[Floats | None, bool]:
        """The points, and whether they are degrees. Some files call any plane lon and lat."""
        for points in (self._degrees, self._plane):
            table = np.array(points).reshape(-1, 2)
            if not np.isnan(table).all():
                return table, points is self._degrees and not (np.abs(table) > (360, 90)).any()
        return None, False


def _point(values: dict[str, str], keys: tuple[tuple[str, str], ...]) -> tuple[float, float]:
    for across, up in keys:
        if across in values and up in values:
            try:
                x, y = (float(values[key].replace(",", ".")) for key in (across, up))
            except ValueError:
                continue
            if math.isfinite(x) and math.isfinite(y):
                return x, y
    return math.nan, math.nan


class _Edges:
    """The edges, which may come before their nodes."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._lines, self._ends = array("q"), array("q")
        self._ids: dict[str, int] = {}
        # For each attribute: the edges that have it, and their values.
        self._cells: dict[str, tuple[array[int], list[str]]] = defaultdict(lambda: (array("q"), []))

    def add(self, edge: Record) -> None:
        for end in ("source", "target"):
            own = _take(self._text, edge, end)
            self._ends.append(self._ids.setdefault(own, len(self._ids)))
        for key, value in edge.values.items():
            rows, values = self._cells[key]
            rows.append(len(self._lines))
            values.append("; ".join(edge.repeated[key]) if key in edge.repeated else value)
        self._lines.append(edge.line)

    def ends(self, rows: dict[str, int]) -> Ints:
        """The source and the target of each edge in turn, as rows of the nodes."""
        ends = np.array([rows.get(own, -1) for own in self._ids], np.int64)[np.array(self._ends)]
        if (ends < 0).any():
            end = int(ends.argmin())
            raise self._text.error(
                self._lines[end // 2],
                f"no node has the id {quoted(list(self._ids)[self._ends[end]])}; add the node, or "
                "correct the edge.",
            )
        return ends

    def direction(self, graph: Record) -> bool | None:
        """What the graph says, or its edges, where Gephi marks each. None if nothing does."""
        stated = {key.lower(): value for key, value in graph.values.items()}.get("directed")
        rows, values = self._cells.pop("directed", ((), []))
        marks = [(self._lines[row], value) for row, value in zip(rows, values, strict=True)]
        if not marks and stated is None:
            return None
        if not marks or len(marks) < len(self._lines):
            marks.insert(0, (graph.line, "0" if stated is None else stated))
        for line, value in marks:
            if value.lower() not in _FLAGS:
                raise self._text.error(line, f"directed is {quoted(value)}; make it 0 or 1.")
            if _FLAGS[value.lower()] != _FLAGS[marks[0][1].lower()]:
                raise self._text.error(
                    line, "directed and undirected edges are mixed; make them all of one kind."
                )
        return _FLAGS[marks[0][1].lower()]

    def columns(self, options: ReadOptions) -> dict[str, Array]:
        count, width = len(self._lines), len(self._cells)
        filled = sum(len(rows) for rows, _ in self._cells.values())
        if width > MAX_COLUMNS or count * width > 20 * (filled + count) + MAX_SPARE_CELLS:
            raise self._text.error(
                self._lines[-1],
                f"the {count:,} edges up to here have {width:,} different attributes, which is too "
                "many; remove those that you do not need.",
            )
        cells = {
            key: pl.repeat("", count, eager=True).scatter(np.array(rows), pl.Series(values))
            for key, (rows, values) in self._cells.items()
        }
        lines = pl.Series(np.array(self._lines))
        return typed_columns(cells, self._text, lines, SPACES, options.decimal)


def _with_keys(network: Network) -> Network:
    """With the attribute `key` as the multigraph keys, if it tells all parallel edges apart."""
    keys = network.columns.get("key")
    if keys is None or not (keys.dtype == np.int64 or all(k and isinstance(k, str) for k in keys)):
        return network
    pairs = network.pairs(network.directed).tolist()
    distinct = len(set(zip(pairs, keys.tolist(), strict=True))) == network.num_edges
    return replace(network, keys=keys) if distinct else network
