"""Reads the cells of Excel and LibreOffice workbooks, through fastexcel.

fastexcel gives errors, formulas without a value and merged cells as empty cells, and it ends the
process if a far cell makes a sheet too large to lay out. So the XML is inspected for these first.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import polars as pl

from manyways.errors import InputError, listed, quoted
from manyways.extras import require_extra
from manyways.graph.columns.headings import find_column
from manyways.graph.network import Network
from manyways.io.tables.delimited import stated_network
from manyways.io.tables.header import edge_table
from manyways.io.tables.table import Grid, refusing_damage, require_cells, spelled, stored_grid
from manyways.io.texts.cells import UNCOMPUTED
from manyways.io.texts.text import ReadOptions, shown_name

# Without ".xls": programs give that name to text too, and a real one shows in its first bytes.
EXTENSIONS = (".xlsx", ".xlsm", ".ods")
MAGIC = (
    rb"(?s)\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1|PK\x03\x04.{26}"
    rb"(\[Content_Types\]|_rels/|docProps/|xl/|mimetypeapplication/vnd.oasis.opendocument.spread)"
)
MAX_WORKBOOK_BYTES = 2**29
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?([0-9]+)""")
_WORKBOOK = "xl/workbook.xml"
_TAG = r"<(?:[A-Za-z0-9]+:)?"
# From the start of a cell that has content to its end.
_CELL = rf"(?s){_TAG}c\s[^>]*[^/>]>.*?</(?:[A-Za-z0-9]+:)?c>"
_PLACE = r"""^[^>]*\sr\s*=\s*["']([A-Za-z]+)([0-9]+)"""
_MERGED = re.compile(r"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})["']""")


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
        is_xlsx = archive is not None and _WORKBOOK in archive.namelist()
        self._inspector = Inspector(archive) if archive and is_xlsx else None
        self._checked: dict[str, SheetFacts] = {}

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
            facts = self._inspector.of_sheet(name) if self._inspector else SheetFacts()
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


@dataclass(frozen=True)
class SheetFacts:
    """The extent, the faults and the merged cells of a sheet. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    # For a column, the rows with an error or a formula without a value, and what to show there.
    faults: dict[int, tuple[list[int], list[str]]] = field(default_factory=dict)
    # For a column, the first and last rows of its cells that are merged downwards.
    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)

    def applied(self, texts: dict[int, pl.Series]) -> list[pl.Series]:
        """The columns with their faults, and with a merged cell's text in each of its rows."""
        height = max([self.height, *map(len, texts.values())])
        places, columns = [*texts, *self.faults], []
        for place in range(min(places, default=0), max(places, default=-1) + 1):
            column = texts.get(place, pl.Series(dtype=pl.String))
            column = column.extend_constant(None, height - len(column))
            if place in self.faults:
                column = column.scatter(*self.faults[place])
            if place in self.merged:
                rows, done = np.arange(height), 0
                for first, last in sorted(self.merged[place]):
                    rows[max(first, done) : last + 1] = first
                    done = max(done, last + 1)
                column = column.gather(rows)
            columns.append(column)
        return columns


class Inspector:
    """Reads the `SheetFacts` of a workbook's sheets from their XML."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._parts, self._is_stale = {}, False
        for element in self._elements(_WORKBOOK):
            self._is_stale |= element.get("fullCalcOnLoad") in ("1", "true")
            for key, link in element.items():
                if element.tag.endswith("}sheet") and key.endswith("}id"):
                    part = posixpath.normpath(posixpath.join("/xl", targets[link]))
                    self._parts[element.get("name")] = part.lstrip("/").lower()

    def _elements(self, part: str) -> list[ElementTree.Element]:
        content = self._archive.read(part)
        if b"<!DOCTYPE" in content.replace(b"\0", b""):
            raise ValueError(f"{part} declares entities")
        return list(ElementTree.fromstring(content).iter())

    def of_sheet(self, name: str) -> SheetFacts:
        """The facts of the sheet with this name."""
        parts = {part.lower(): part for part in self._archive.namelist()}
        xml = self._archive.read(parts[self._parts[name]]).decode(errors="replace")
        cells = pl.Series([xml]).str.extract_all(_CELL)[0].alias("xml").to_frame()
        place = pl.col("xml").str.extract_groups(_PLACE)
        cells = cells.with_columns(place=place).unnest("place").drop_nulls()
        if cells.is_empty():
            return SheetFacts()
        numbers = {letters: _column_number(letters) for letters in cells["1"].unique()}
        column, row = pl.col("1").replace_strict(numbers), pl.col("2").cast(pl.Int64) - 1
        cells = cells.select("xml", column=column, row=row)
        merged: dict[int, list[tuple[int, int]]] = {}
        for letters, first, last in _MERGED.findall(xml):
            merged.setdefault(_column_number(letters), []).append((int(first) - 1, int(last) - 1))
        width = max(numbers.values()) - min(numbers.values()) + 1
        height = int(cells["row"].to_numpy().max()) + 1
        return SheetFacts(height, width, self._faults(cells), merged)

    def _faults(self, cells: pl.DataFrame) -> dict[int, tuple[list[int], list[str]]]:
        xml = pl.col("xml")
        kind = xml.str.extract(r"""^[^>]*\st=["']([a-zA-Z]+)""").fill_null("n")
        value = xml.str.extract(f"{_TAG}v>([^<]*)").fill_null("")
        is_formula = xml.str.contains(rf"{_TAG}f[\s/>]")
        cells = cells.filter(is_formula | (kind == "e"))
        # Libraries that cannot compute leave the value out, or write 0 and ask Excel to compute.
        zeros = self._is_stale and cells.select((value == "0").or_(~is_formula).all()).item()
        uncomputed = is_formula & (((value == "") & (kind != "str")) | pl.lit(zeros))
        shown = pl.when(uncomputed).then(pl.lit(UNCOMPUTED)).when(kind == "e").then(value)
        faults = cells.select("column", "row", shown=shown).drop_nulls().group_by("column").all()
        return {column: (rows, texts) for column, rows, texts in faults.iter_rows()}


def _column_number(letters: str) -> int:
    digits = enumerate(reversed(letters.upper()[:8]))
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in digits) - 1
