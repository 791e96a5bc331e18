"""What GML, GraphML and node-link JSON share: nodes and edges declared with attributes."""

from array import array
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from manyways.arrays import Array, Ints, ints, objects
from manyways.errors import quoted
from manyways.graph.labels import Labels
from manyways.graph.network import Network, rank_in_group
from manyways.graph.sources.node_attributes import USED, NodeAttributes, with_points
from manyways.io.texts.cells import number_labels, typed_columns
from manyways.io.texts.text import SPACES, ReadOptions, Text

# Every edge gets a cell in every column, so a short file must not be able to claim a huge table.
MAX_SPARE_CELLS = 1_000_000
MAX_COLUMNS = 1_000
MAX_DEPTH = 100  # of nested lists, elements or objects

FLAGS = {"0": False, "1": True, "false": False, "true": True}
MIXED = "directed and undirected edges are mixed; make them all of one kind."


class _Declared:
    """Nodes or edges in the order of the file."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.lines = array("q")
        # For each attribute: the rows that have it, and their values.
        self.cells: dict[str, tuple[array[int], list[str]]] = defaultdict(lambda: (array("q"), []))
        # For each attribute: the value of the rows without one.
        self.defaults: dict[str, str] = {}

    def put(self, row: int, key: str, value: str) -> None:
        rows, values = self.cells[key]
        rows.append(row)
        values.append(value)


class DeclaredNodes(_Declared):
    """The nodes, with only the attributes that give names or coordinates."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.rows: dict[str, int] = {}

    def add(self, line: int, node_id: str) -> int:
        """Declare the node with this id, and give its row."""
        if node_id in self.rows:
            raise self.text.error(
                line,
                f"the id {quoted(node_id)} is also that of the node on line "
                f"{self.lines[self.rows[node_id]]}; give each node its own.",
            )
        self.rows[node_id] = len(self.rows)
        self.lines.append(line)
        return len(self.rows) - 1

    def put(self, row: int, key: str, value: str) -> None:
        if key.lower() in USED:
            super().put(row, key.lower(), value)

    def numbered(self) -> tuple[Labels, Ints, NodeAttributes]:
        """The labels, the position among them of each row, and the attributes by position."""
        labels, position = Labels(range(0)), ints(0)
        if self.rows:
            ids = pl.Series(list(self.rows), dtype=pl.String)
            labels, position, _ = number_labels(ids, ids)
        defaults = {key.lower(): value for key, value in self.defaults.items()}

        def fetch(key: str) -> list[str | None]:
            rows, values = self.cells[key]
            column = objects([defaults.get(key)]).repeat(len(position))
            column[position[np.array(rows)]] = objects(values)
            return column.tolist()

        attributes = NodeAttributes([*self.cells, *defaults], fetch)
        return Labels(labels.values, attributes.names()), position, attributes


class DeclaredEdges(_Declared):
    """The edges, which may come before their nodes."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self._ends = array("q")
        self._ids: dict[str, int] = {}

    def add(self, line: int, source: str, target: str) -> int:
        """Declare an edge between the nodes with these ids, and give its row."""
        ids = self._ids
        self._ends.append(ids.setdefault(source, len(ids)))
        self._ends.append(ids.setdefault(target, len(ids)))
        self.lines.append(line)
        return len(self.lines) - 1

    def ends(self, rows: dict[str, int]) -> Ints:
        """The source and the target of each edge in turn, as rows of the nodes."""
        row_of = np.array([rows.get(node_id, -1) for node_id in self._ids], np.int64)
        ends = row_of[np.array(self._ends)]
        if (ends < 0).any():
            end = int(ends.argmin())
            raise self.text.error(
                self.lines[end // 2],
                f"no node has the id {quoted(list(self._ids)[self._ends[end]])}; add the node, or "
                "correct the edge.",
            )
        return ends

    def columns(self, options: ReadOptions) -> dict[str, Array]:
        count, keys = len(self.lines), dict.fromkeys([*self.cells, *self.defaults])
        if not count:
            return {}
        filled = sum(len(rows) for rows, _ in self.cells.values())
        if problem := too_wide(count, len(keys), filled):
            raise self.text.error(self.lines[-1], problem)
        cells = {key: self._column(key) for key in keys}
        lines = pl.Series(np.array(self.lines))
        return typed_columns(cells, self.text, lines, SPACES, options.decimal)

    def _column(self, key: str) -> pl.Series:
        column = pl.repeat(self.defaults.get(key, ""), len(self.lines), eager=True)
        rows, values = self.cells.pop(key, (array("q"), []))
        order = np.argsort(rows, kind="stable")
        return column.scatter(np.array(rows)[order], pl.Series(values)[order]) if rows else column


def too_wide(edges: int, columns: int, filled: int) -> str | None:
    """The problem, if the table of attributes would be out of proportion to its filled cells."""
    if columns > MAX_COLUMNS or edges * columns > 20 * (filled + edges) + MAX_SPARE_CELLS:
        return (
            f"the {edges:,} edges have {columns:,} different attributes, which is too many; "
            "remove those that you do not need."
        )
    return None


def assemble(
    nodes: DeclaredNodes,
    edges: DeclaredEdges,
    directed: bool,
    options: ReadOptions,
    graph: Mapping[str, str],
) -> Network:
    """The network of these nodes and edges. `graph` holds its own attributes, in lower case."""
    labels, position, attributes = nodes.numbered()
    ends = position[edges.ends(nodes.rows)]
    columns = edges.columns(options)
    network = Network(labels, ends[0::2], ends[1::2], directed, columns, name=nodes.text.name)
    return with_keys(with_points(network, attributes, graph), columns.get("key"))


def with_keys(network: Network, keys: Array | None) -> Network:
    """The network with `keys` as its multigraph keys, if they tell all parallel edges apart."""
    if keys is None or not (keys.dtype == np.int64 or all(map(_is_key, keys))):
        return network
    pairs = network.pairs(network.directed)
    parallel = np.isin(pairs, pairs[rank_in_group(pairs, pairs) > 0])
    distinct = set(zip(pairs[parallel].tolist(), keys[parallel].tolist(), strict=True))
    return replace(network, keys=keys) if len(distinct) == parallel.sum() else network


def _is_key(value: object) -> bool:
    return isinstance(value, int | str | tuple) and value != ""
