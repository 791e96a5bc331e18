"""Reads Parquet through Polars, for tables and for GeoParquet layers."""

import json
from dataclasses import replace
from pathlib import Path

import polars as pl

from manyways.errors import InputError
from manyways.io.tables.table import Grid, refusing_damage, require_cells, spelled, stored_grid
from manyways.io.texts.text import shown_name
from manyways.limits import MAX_EDGES

EXTENSIONS = (".parquet", ".pq", ".geoparquet")
# A control character follows the mark, so a text whose first node is PAR1 does not match.
MAGIC = rb"PAR1[\x00-\x08\x0e-\x1f]"


def parquet_grid(path: Path) -> Grid:
    """The names of the columns as row 0, and below them the cells as text."""
    cells, numbers = [], []
    for column in parquet_frame(path, as_cells=True):
        texts = _texts(column)
        heading = "" if column.name.startswith("__index_level_") else column.name
        cells.append(pl.concat([pl.Series([heading]), texts]))
        if column.dtype.is_numeric():
            numbers.append(texts)
    return replace(stored_grid(shown_name(path), cells, numbers, 0), has_header=True)


def parquet_frame(path: Path, as_cells: bool = False) -> pl.DataFrame:
    """The table, within the limits for a graph, or with `as_cells` within those for a grid."""
    name = shown_name(path)
    with refusing_damage(name, "a Parquet file"), path.open("rb") as file:
        # Given a name, Polars would take its brackets and stars for a pattern.
        scan = pl.scan_parquet(file)
        height, names = scan.select(pl.len()).collect().item(), scan.collect_schema().names()
        if as_cells:
            require_cells(height, len(names), name)
        elif height > MAX_EDGES or height * len(names) > 4 * MAX_EDGES:
            raise InputError(
                f"{name} has {height:,} rows of {len(names):,} columns, and the limits are "
                f"{MAX_EDGES:,} rows and {4 * MAX_EDGES:,} cells; cut out the part that you need."
            )
        # pandas saves its index behind the columns.
        notes = json.loads(pl.read_parquet_metadata(file).get("pandas", "{}"))
        index = [level for level in notes.get("index_columns", ()) if level in names]
        index = index if as_cells or len(index) > 1 else []
        frame = scan.collect()
        return pl.DataFrame([frame[column] for column in dict.fromkeys([*index, *names])])


def _texts(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return spelled(column)
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration):
        # Such cells are neither names nor numbers, and must pass for neither.
        texts = [None if cell is None else repr(cell) for cell in column.to_list()]
        return pl.Series(texts, dtype=pl.String)
    return column.cast(pl.String)
