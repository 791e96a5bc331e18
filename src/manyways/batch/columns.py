"""From the answers to a chunk to the table of its rows: typed, or as the text of each cell."""

import math
from json.encoder import encode_basestring_ascii
from typing import Any

import numpy as np
import polars as pl

from manyways.arrays import Array, Ints
from manyways.batch.answers import Answers, Ends
from manyways.batch.queries import Chunk
from manyways.batch.rows import FORMAT, Layout, csv_cell, is_int64, texts_of
from manyways.graph.network import Network
from manyways.kernels.adjacency import owners
from manyways.results.files.csv_file import cell
from manyways.results.files.json_file import dumps

# The values that a format spells otherwise than Python does.
_SPELT = {
    kind: {str(value): spell(value) for value in (True, False, math.inf, -math.inf, math.nan)}
    for kind, spell in (("csv", csv_cell), ("jsonl", dumps))
}


class Columns:
    """For CSV and JSON lines, a cell holds its text in that format, or an integer."""

    def __init__(self, layout: Layout, network: Network) -> None:
        self._layout, self._kind = layout, layout.kind
        self._network, self._labels = network, network.labels

    def table(
        self, chunk: Chunk, ends: tuple[Ends, Ends], found: list[Answers], errors: dict[int, str]
    ) -> pl.DataFrame:
        """A row for each solution and for each error, in the order of the queries."""
        parts = [self._solutions(answers) for answers in found]
        if errors:
            failed = {"query": list(errors), "error": self._strings(texts_of(errors.values()))}
            parts.append(pl.DataFrame(failed))
        rows = pl.concat(parts, how="diagonal") if len(parts) > 1 else parts[0]
        if errors or len(parts) > 1:
            rows = rows.sort("query", maintain_order=True)
        places = rows["query"]
        columns = rows.to_dict() | {
            "query": places + chunk.numbers.start,
            "source": self.ends(ends[0]).gather(places),
            "target": self.ends(ends[1]).gather(places),
            "format": pl.Series(np.full(len(rows), FORMAT, np.int64)),
        }
        if chunk.ids is not None:
            integers = self._layout.integer_ids
            ids = pl.Series(chunk.ids, dtype=pl.Int64) if integers else self._strings(chunk.ids)
            columns["id"] = ids.gather(places)
        extras = [extra for extra in chunk.extras if extra.name in self._layout.schema]
        if self._layout.names and (names := self._labels.names) is not None:
            for role, end in zip(("source", "target"), ends, strict=True):
                node_names = [None if node < 0 else names[node] for node in end.nodes.tolist()]
                extras.append(pl.Series(f"{role}_name", node_names, pl.String))
        columns |= {extra.name: self.cells(extra).gather(places) for extra in extras}
        for name, kind in self._layout.schema.items():
            if name not in columns:
                dtype = kind if self._kind not in _SPELT else pl.String()
                columns[name] = pl.Series(dtype=dtype).clear(len(rows))
        return pl.DataFrame([columns[name].alias(name) for name in self._layout.schema])

    def cells(self, column: pl.Series) -> pl.Series:
        """A column of text or numbers, which may have gaps."""
        if self._kind not in _SPELT or column.dtype.is_integer():
            return column
        if column.dtype == pl.String:
            return self._strings(column.to_list()).alias(column.name)
        if column.is_infinite().any():
            texts = self._numbers(column.to_numpy(), np.float64).alias(column.name)
            return texts.set(column.is_null(), None)
        return column.cast(pl.String)

    def _solutions(self, answers: Answers) -> pl.DataFrame:
        count = answers.sizes
        query = np.arange(len(count)).repeat(count)
        columns: dict[str, Any] = {
            "query": answers.places[query],
            "solution": np.arange(1, len(query) + 1) - (count.cumsum() - count)[query],
            "weight": self._numbers(answers.weight, np.float64),
        }
        for name, values in zip(("path_size", "share"), answers.choice or (), strict=False):
            columns[name] = self.cells(pl.Series(values))
        for name, claim in answers.claims.items():
            columns[name] = self._numbers(claim, np.bool_ if name == "optimal" else float, query)
        return pl.DataFrame(columns | self._walks(answers))

    def _numbers(self, values: Array, kind: type, at: Ints | None = None) -> pl.Series:
        if self._kind not in _SPELT:
            return pl.Series((values if at is None else values[at]).astype(kind))
        texts = list(map(str, values.tolist()))
        column = pl.Series(list(map(_SPELT[self._kind].get, texts, texts)), dtype=pl.String)
        return column if at is None else column.gather(at)

    def _strings(self, texts: list[Any]) -> pl.Series:
        if self._kind in _SPELT:
            spell = csv_cell if self._kind == "csv" else encode_basestring_ascii
            texts = list(map({text: spell(text) for text in set(texts) - {None}}.get, texts))
        return pl.Series(texts, dtype=pl.String)

    def ends(self, ends: Ends) -> pl.Series:
        unknown, integers = np.flatnonzero(ends.nodes < 0).tolist(), self._layout.integer_nodes
        cells: list[Any] = list(ends.labels) if integers else texts_of(ends.labels)
        for place in unknown:
            if ends.labels[place] is None or (integers and not is_int64(cells[place])):
                cells[place] = None
        return pl.Series(cells, dtype=pl.Int64) if integers else self._strings(cells)

    def _walks(self, answers: Answers) -> dict[str, pl.Series]:
        """The lists of edges and of nodes. Each node has the edge that leads to it."""
        first, edge_ids = answers.edges.first, self._network.user_ids(answers.edges.items)
        steps = {
            "walk": pl.Series(owners(answers.nodes)).set_sorted(),
            "edge_ids": np.insert(edge_ids, first[:-1], 0).astype(np.int64, copy=False),
            "nodes": self._nodes(answers.nodes.items),
        }
        walks = pl.DataFrame(steps).group_by("walk", maintain_order=True)
        lists = walks.agg(pl.col("edge_ids").slice(1), "nodes").drop("walk")
        if self._kind in _SPELT:
            quote = '"' * (self._kind == "csv")
            joined = pl.all().cast(pl.List(pl.String)).list.join(", ")
            lists = lists.select((f"{quote}[" + joined + f"]{quote}").name.keep())
        return lists.to_dict()

    def _nodes(self, nodes: Ints) -> pl.Series:
        """The nodes' labels as the items of a list, which in CSV is JSON within a cell."""
        values = self._labels.values
        if isinstance(values, range):
            return pl.Series(nodes + values.start)
        if self._layout.integer_nodes:
            return pl.Series(values[nodes].astype(np.int64, copy=False))
        distinct, places = np.unique(nodes, return_inverse=True)
        texts = texts_of(self._labels.at(distinct))
        if self._kind in _SPELT:
            texts = list(map(encode_basestring_ascii, texts))
        if self._kind == "csv":  # Within JSON, a formula can only begin after a semicolon.
            texts = [str(cell(text)) if ";" in text else text for text in texts]
            return pl.Series(texts).str.replace_all('"', '""', literal=True).gather(places)
        return pl.Series(texts).gather(places)
