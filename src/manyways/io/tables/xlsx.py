"""What fastexcel does not tell of an .xlsx sheet: errors, formulas, merged cells and its extent.

It gives all of these as empty cells, and it ends the process if a far cell makes the sheet too
large to lay out.
"""

import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import polars as pl

from manyways.io.texts.cells import UNCOMPUTED

_WORKBOOK = "xl/workbook.xml"
_TAG = r"<(?:[A-Za-z0-9]+:)?"
# From the start of a cell that has content to its end.
_CELL = rf"(?s){_TAG}c\s[^>]*[^/>]>.*?</(?:[A-Za-z0-9]+:)?c>"
_PLACE = r"""^[^>]*\sr\s*=\s*["']([A-Za-z]+)([0-9]+)"""
_MERGED = re.compile(r"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})["']""")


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


def is_xlsx(archive: ZipFile) -> bool:
    """Whether the archive is a workbook of Excel's."""
    return _WORKBOOK in archive.namelist()


class Inspector:
    """Reads the `SheetFacts` of a workbook's sheets from their XML."""

    def __init__(self, archive: ZipFile) -> None:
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
        cells = cells.select(
            "xml", column=pl.col("1").replace_strict(numbers), row=pl.col("2").cast(pl.Int64) - 1
        )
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
