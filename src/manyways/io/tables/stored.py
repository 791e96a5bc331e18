"""What files with typed cells share (workbooks, Parquet): limits, errors, and cells as text."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from manyways.errors import InputError, quoted
from manyways.io.tables.table import MAX_COLUMNS, Grid, empty_grid, without_empty_rows
from manyways.io.texts.cells import TypedFile

# Empty cells count too, as the libraries lay out the whole rectangle.
MAX_CELLS = 50_000_000


@contextmanager
def refusing_damage(name: str, kind: str) -> Iterator[None]:
    """Turn what a library raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in Rust is no `Exception`.
        reason = quoted(str(error).partition("\n")[0])
        raise InputError(
            f"{name} is damaged, has a password or is not {kind} ({reason}); save it again."
        ) from None


def require_cells(height: int, width: int, name: str) -> None:
    """Refuse a rectangle of cells that is past the limits."""
    if width > MAX_COLUMNS or height * width > MAX_CELLS:
        raise InputError(
            f"{name} spans {height:,} rows and {width:,} columns, and the limits are "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells; delete those that you do not need."
        )


def spelled(numbers: pl.Series) -> pl.Series:
    """Floats as the shortest text that gives them back, and integral ones as integers."""
    return numbers.cast(pl.String).str.strip_suffix(".0")


def stored_grid(name: str, cells: list[pl.Series], numbers: list[pl.Series], first: int) -> Grid:
    """The grid of text columns. `numbers` are the cells that were stored as numbers."""
    pointed = [part.filter(part.str.contains(".", literal=True)) for part in numbers]
    text = TypedFile(name, b"\n", pl.concat([pl.Series(dtype=pl.String), *pointed]).unique())
    if not cells:
        return empty_grid(text, "\t")
    frame = pl.DataFrame({str(place): column for place, column in enumerate(cells)})
    frame = without_empty_rows(frame.with_row_index("line", first))
    widths = pl.repeat(len(cells), len(frame), dtype=pl.UInt32, eager=True)
    return Grid(text, "\t", frame.drop("line").get_columns(), frame["line"], widths)
