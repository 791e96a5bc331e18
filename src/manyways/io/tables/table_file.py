"""From a file to a grid of cells, whether it is text, a workbook or Parquet."""

import os
import re
from pathlib import Path

from manyways.errors import InputError
from manyways.io.graphs import matrix_market, tntp
from manyways.io.graphs.attributed import gml, graphml, node_link
from manyways.io.tables import parquet, workbook
from manyways.io.tables.table import Grid, read_grid
from manyways.io.texts.text import Text, first_bytes, read_text

# Read as tables, these would give a puzzling error, or their headers would pass for data.
_NO_TABLES = (
    ("GraphML", graphml.has_root),
    ("GML", gml.opens_graph),
    ("JSON", node_link.opens_object),
    ("Matrix Market", matrix_market.has_banner),
    ("TNTP", tntp.has_metadata),
)


def open_grid(
    path: str | os.PathLike[str], encoding: str | None = None, sheet: str | None = None
) -> Grid:
    """The cells of any table, as text. `Grid.table` cuts them below the header."""
    content = open_content(path, encoding, sheet)
    return content if isinstance(content, Grid) else text_grid(content)


def open_content(
    path: str | os.PathLike[str], encoding: str | None, sheet: str | None
) -> Grid | Text:
    """The cells of a workbook or of Parquet, and the text of any other file."""
    file = Path(os.path.expanduser(path))
    start = first_bytes(file) or b""  # `read_text` words the error for a missing file.
    named = file.name.lower() if start else ""
    is_parquet = re.match(parquet.MAGIC, start)
    if re.match(workbook.MAGIC, start) or (named.endswith(workbook.EXTENSIONS) and not is_parquet):
        return workbook.sheet_grid(file, sheet)
    require_no_sheet(file, sheet)
    if is_parquet or named.endswith(parquet.EXTENSIONS):
        return parquet.parquet_grid(file)
    return read_text(path, encoding)


def text_grid(text: Text) -> Grid:
    """The cells of a text, unless it has a format that is no table."""
    for kind, recognises in _NO_TABLES:
        if recognises(text):
            raise InputError(
                f"{text.name} is a {kind} file, and a table is needed here; give CSV, Excel or "
                "Parquet, or use a command that takes a graph."
            )
    return read_grid(text)


def require_no_sheet(path: Path, sheet: str | None) -> None:
    """Refuse the choice of a sheet in a file that has none."""
    if sheet is not None and os.path.exists(path):
        raise InputError(f"{path.name} is not a workbook; leave out sheet (--sheet).")
