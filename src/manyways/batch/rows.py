"""The layout of a batch's rows, and their bytes in each format. docs/batch.md lists the columns."""

import io
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import polars as pl

from manyways.batch.loads import Scale
from manyways.errors import InputError
from manyways.results.files.csv_file import cell
from manyways.results.shares import Logit

FORMAT = 1
# The kind of the parts that become a table, and never reach a file.
IN_MEMORY = "table"

KINDS = {".parquet": "parquet", ".pq": "parquet", ".csv": "csv", ".jsonl": "jsonl"}
KINDS |= {".ndjson": "jsonl", ".gpkg": "gpkg", ".geojson": "geojson"}
LAYERS = ("gpkg", "geojson")
# The columns that stand after `format` where they apply. The user's own come last.
_ADDED = (
    *("demand", "path_size", "share"),
    *("source_name", "target_name", "source_distance", "target_distance"),
)
# A row group is in memory while it is written, so it is cut by size and not by a count of rows.
_GROUP_BYTES = 4 << 20


def is_int64(value: Any) -> bool:
    return type(value) is int and -(2**63) <= value < 2**63


def texts_of(values: Iterable[Any]) -> list[str]:
    """What UTF-8 cannot hold is escaped."""
    texts = list(map(str, values))
    if "".join(texts).isascii():
        return texts
    return [text.encode(errors="backslashreplace").decode() for text in texts]


def csv_cell(value: Any) -> str:
    safe = cell(value)
    return '"' + safe.replace('"', '""') + '"' if isinstance(safe, str) else str(safe)


def kind_of(path: Path) -> str:
    """The format that a file's name asks for."""
    if path.suffix.lower() not in KINDS:
        raise InputError(
            f"Cannot tell which format to write from the name {path}; end it with .parquet or "
            ".csv or .jsonl, or for a map with .gpkg or .geojson."
        )
    return KINDS[path.suffix.lower()]


@dataclass(frozen=True)
class Layout:
    """The types are fixed before the first query, so that all parts agree."""

    kind: str
    integer_nodes: bool
    integer_ids: bool
    extras: tuple[tuple[str, pl.DataType], ...] = ()  # the columns that come from the queries
    names: bool = False
    logit: Logit | None = None
    scale: Scale | None = None  # of the loads, if they are summed

    @cached_property
    def schema(self) -> pl.Schema:
        node = pl.Int64() if self.integer_nodes else pl.String()
        added: list[tuple[str, pl.DataType]] = [*self.extras]
        if self.names:
            added += [("source_name", pl.String()), ("target_name", pl.String())]
        if self.logit is not None:
            added += [("path_size", pl.Float64()), ("share", pl.Float64())]
        added.sort(key=lambda column: (*_ADDED, column[0]).index(column[0]))
        columns: dict[str, pl.DataType] = {
            "query": pl.Int64(),
            "id": pl.Int64() if self.integer_ids else pl.String(),
            "source": node,
            "target": node,
            "solution": pl.Int64(),
            "weight": pl.Float64(),
            "edge_ids": pl.List(pl.Int64()),
            "nodes": pl.List(node),
            **dict.fromkeys(("value", "bound", "gap"), pl.Float64()),
            "optimal": pl.Boolean(),
            "error": pl.String(),
            "format": pl.Int64(),
        }
        return pl.Schema(columns | dict(added))

    @property
    def adds_only_unasked(self) -> bool:
        """Whether the user asked for none of the columns after `format`."""
        return self.logit is None and all(name in _ADDED for name, _ in self.extras)

    def encode(self, rows: pl.DataFrame) -> bytes:
        """One part of the output, from the table that `Columns` makes."""
        part = io.BytesIO()
        if self.kind == "csv":  # A gap is nothing: "" would make readers take its column for text.
            rows.write_csv(part, include_header=False, line_terminator="\r\n", quote_style="never")
        elif self.kind == "jsonl":
            lines = rows.select(_json_line(*rows.columns))
            lines.write_csv(part, include_header=False, quote_style="never")
        else:
            rows.write_ipc_stream(part, compression="zstd")
        return part.getvalue()

    def header(self, names: Iterable[str]) -> bytes:
        """What stands above the parts in a file of text."""
        cells = (name if name.isidentifier() else csv_cell(name) for name in names)
        return (",".join(cells) + "\r\n").encode() * (self.kind == "csv")

    def frames(self, parts: Iterator[bytes]) -> Iterator[pl.DataFrame]:
        """The tables in parts that were encoded for Parquet or a layer, after an empty one."""
        yield pl.DataFrame(schema=self.schema)
        yield from map(pl.read_ipc_stream, parts)

    def assemble(self, parts: Callable[[], Iterator[bytes]], path: Path) -> None:
        """Write the parts as one file, with only a few of them in memory at a time."""
        with path.open("wb") as file:
            if self.kind != "parquet":
                file.write(self.header(self.schema))
                file.writelines(parts())
                return
            from polars.io.plugins import register_io_source

            height = size = 1
            for frame in self.frames(parts()):
                height, size = height + len(frame), size + int(frame.estimated_size())
            scan = register_io_source(lambda *_: self.frames(parts()), schema=self.schema)
            scan.sink_parquet(file, row_group_size=max(1, _GROUP_BYTES * height // size))


# No column of the user's may have one of these names. The last are those of a layer.
RESERVED_NAMES = (*Layout(IN_MEMORY, True, True).schema, *_ADDED, "fid", "geom", "geometry")


@cache
def _json_line(*names: str) -> pl.Expr:
    """One object from the text of its cells."""
    pieces = []
    for place, name in enumerate(names):
        key = (", " if place else "{") + f"{json.dumps(name)}: "
        pieces += [pl.lit(key), pl.nth(place).cast(pl.String).fill_null("null")]
    return pl.concat_str(*pieces, pl.lit("}"))
