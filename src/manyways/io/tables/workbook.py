"""Workbooks of Excel and LibreOffice, through fastexcel."""

import re
import zipfile
from io import BytesIO
from pathlib import Path
from typing import Any

import polars as pl

from manyways.errors import InputError, listed, quoted
from manyways.extras import require_extra
from manyways.graph.columns.headings import find_column
from manyways.graph.network import Network
from manyways.io.tables import xlsx
from manyways.io.tables.delimited import stated_network
from manyways.io.tables.header import edge_table
from manyways.io.tables.stored import refusing_damage, require_cells, spelled, stored_grid
from manyways.io.tables.table import Grid
from manyways.io.texts.options import ReadOptions
from manyways.io.texts.text import shown_name

# Without ".xls": programs give that name to text too, and a real one shows in its first bytes.
EXTENSIONS = (".xlsx", ".xlsm", ".ods")
MAGIC = (
    rb"(?s)\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1|PK\x03\x04.{26}"
    rb"(\[Content_Types\]|_rels/|docProps/|xl/|mimetypeapplication/vnd.oasis.opendocument.spread)"
)
MAX_WORKBOOK_BYTES = 2**29
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?([0-9]+)""")


def read_workbook(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """The graph in a sheet, and whether the sheet says if it is directed."""
    grid = sheet_grid(path, options.sheet)
    return stated_network(edge_table(grid, options, [], expect_header=True), options)


def sheet_grid(path: Path, sheet: str | None) -> Grid:
    """The cells of the named sheet, or of the only one that holds a table."""
    name = shown_name(path)
    fastexcel = require_extra("fastexcel", "excel", f"Reading {name}")
    with refusing_damage(name, "a workbook"):
        _require_size(path.stat().st_size, name)
        data = path.read_bytes()
        archive = _checked_archive(data, name) if data.startswith(b"PK") else None
        reader = fastexcel.read_excel(data)
        book = _Book(reader, archive, name)
        if sheet is None:
            return book.grid(book.only_table())
        return book.grid(find_column(reader.sheet_names, sheet, name, "sheet"))


def _require_size(size: int, name: str) -> None:
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{name} unpacks to more than {MAX_WORKBOOK_BYTES:,} bytes, which is the limit for a "
            "workbook; save the sheet as CSV."
        )


def _checked_archive(data: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(BytesIO(data))
    _require_size(sum(part.file_size for part in archive.infolist()), name)
    # A part that is longer than it claims fails its checksum, as does a damaged one.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"wrong checksum of {damaged}")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(f"{name} is a binary workbook; save it as .xlsx.")
    if "content.xml" in archive.namelist():  # fastexcel lays out all its sheets on opening it.
        require_cells(*_ods_extent(archive.read("content.xml")), name)
    return archive


class _Book:
    """An open workbook."""

    def __init__(self, reader: Any, archive: zipfile.ZipFile | None, name: str) -> None:
        self._reader, self._name = reader, name
        self._inspector = xlsx.Inspector(archive) if archive and xlsx.is_xlsx(archive) else None
        self._checked: dict[str, xlsx.SheetFacts] = {}

    def only_table(self) -> str:
        """The one sheet with a table, rather than hidden sheets, empty ones or notes."""
        names = self._reader.sheet_names
        if len(names) == 1:
            return names[0]
        ranks = {}
        for name in names:
            sheet = self._load(name, "string")
            width = max(sheet.width, self._checked[name].width)
            ranks[name] = (width > 0, sheet.visible == "visible", width > 1)
        best = max(ranks.values())
        fitting = [name for name in names if ranks[name] == best]
        if len(fitting) > 1 and best[0]:
            raise InputError(
                f"{self._name} has the sheets {listed(fitting, 30)}; choose one with sheet "
                "(--sheet)."
            )
        return fitting[0]

    def grid(self, name: str) -> Grid:
        sheet = self._load(name, "string")
        texts: dict[int, pl.Series] = {}
        numbers = []
        if sheet.width:
            # fastexcel rounds a number that it turns into text, and parses a text that it turns
            # into a float. Only what is stored as a number or a truth value has a truth value.
            floats, truths = (pl.DataFrame(self._load(name, kind)) for kind in ("float", "boolean"))
            columns = zip(sheet.selected_columns, pl.DataFrame(sheet), floats, truths, strict=True)
            for column, text, number, truth in columns:
                is_number = truth.is_not_null() & ~text.is_in(["true", "false"]).fill_null(False)
                exact = spelled(number)
                texts[column.absolute_index] = exact.zip_with(is_number, _short_dates(text))
                numbers.append(exact.filter(is_number))
        several = len(self._reader.sheet_names) > 1
        title = f"{self._name}, sheet {quoted(name)}" if several else self._name
        # People leave a column empty for the look of it, and so does a cell merged across.
        cells = [cells for cells in self._checked[name].applied(texts) if cells.is_not_null().any()]
        return stored_grid(title, cells, numbers, 1)

    def _load(self, name: str, kind: str) -> Any:
        title = f"The sheet {quoted(name)} of {self._name}"
        if name not in self._checked:
            facts = self._inspector.of_sheet(name) if self._inspector else xlsx.SheetFacts()
            require_cells(facts.height, facts.width, title)
            self._checked[name] = facts
        sheet = self._reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
        require_cells(sheet.height, sheet.width, title)
        return sheet


def _short_dates(texts: pl.Series) -> pl.Series:
    """A date without its midnight, and a time without the day from which Excel counts."""
    texts = texts.str.replace("^1899-12-3[01] ([0-9:.]{8,})$", "${1}")
    return texts.str.replace("^([0-9]{4}-[0-9]{2}-[0-9]{2}) 00:00:00$", "${1}")


def _ods_extent(content: bytes) -> tuple[int, int]:
    """The rows of all sheets together and the columns of the widest, up to their last values.

    In an .ods file, a few bytes can repeat a cell millions of times.
    """
    above = height = width = next_row = next_column = 0
    for match in _ODS_TAG.finditer(content):
        tag, attributes = match.groups()
        repeats = int(count[1]) if (count := _REPEATS.search(attributes)) else 1
        if tag == b"table":
            above, height, next_row = above + height, 0, 0
        elif tag == b"table-row":
            next_row, next_column = next_row + repeats, 0
        else:
            next_column += repeats
            if b"value" in attributes or b"formula" in attributes:
                height, width = next_row, max(width, next_column)
    return above + height, width
