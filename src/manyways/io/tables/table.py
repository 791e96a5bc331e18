"""A table as people save it, turned into names and trimmed text columns with line numbers.

It knows nothing of graphs. `read_grid` gives the cells of a text, and `stored_grid` those of a
workbook or of Parquet. The caller, who knows what a header of its kind of table looks like, says
where the data begins, and `Grid.table` cuts there.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from manyways.arrays import Array
from manyways.errors import InputError, quoted
from manyways.graph.columns.headings import UNNAMED, find_column
from manyways.io.texts.cells import FAULT, TypedFile, typed_columns
from manyways.io.texts.rows import declared_separator, find_separator, split_rows
from manyways.io.texts.text import COMMENT_MARKS, SAMPLE_ROWS, SPACES, Text
from manyways.words import counted

MAX_COLUMNS = 20_000
# A first cell like this makes a comment of its row, however many cells follow.
COMMENT = r"^[#%] "
# For a workbook or Parquet. Empty cells count too, as the libraries lay out the whole rectangle.
MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class TextTable:
    """Named columns of text, in which an empty cell is "", and the line of each row."""

    text: Text
    separator: str
    columns: dict[str, pl.Series]
    lines: pl.Series
    has_header: bool = True

    def find(self, name: str) -> str:
        """The column that someone means by this name, in any letter case."""
        return find_column(self.columns, name, self.text.name)

    def error(self, row: int, problem: str) -> InputError:
        """The error for a problem in a row."""
        return self.text.error(self.lines[row], problem)

    def typed(self, columns: dict[str, pl.Series], decimal: str | None) -> dict[str, Array]:
        """`typed_columns` for columns that run parallel to this table's rows."""
        return typed_columns(columns, self.text, self.lines, self.separator, decimal)


@dataclass(frozen=True)
class Grid:
    """All rows that are not empty, titles and header too, padded to one width."""

    text: Text
    separator: str
    cells: list[pl.Series]
    lines: pl.Series
    widths: pl.Series  # how many cells each row had before padding
    has_header: bool = False  # whether the format itself says that the first row has names

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, among which the header must be."""
        columns = [column.head(SAMPLE_ROWS).to_list() for column in self.cells]
        return [list(row) for row in zip(*columns, strict=True)]

    @cached_property
    def filled(self) -> list[list[str]]:
        """The rows of `top` without their empty cells."""
        return [[cell for cell in cells if cell] for cells in self.top]

    def error(self, row: int, problem: str) -> InputError:
        """The error for a problem in a row."""
        return self.text.error(self.lines[row], problem)

    def table(self, start: int, names: list[str] | None = None) -> TextTable:
        """The rows from `start` on. Columns without a name are `column1`, `column2` and so on.

        Empty columns without a name, and an unnamed first column of row numbers, are left out.
        """
        lines, widths = self.lines[start:], self.widths[start:]
        body = [column[start:] for column in self.cells]
        if body and (comment := body[0].str.contains(COMMENT)).any():
            lines, widths, *body = (part.filter(~comment) for part in (lines, widths, *body))
        if names is None:
            width = Counter(widths.head(SAMPLE_ROWS)).most_common(1)[0][0] if len(lines) else 0
            used = [i for i, column in enumerate(body[:width]) if (column != "").any()]
            # An empty column further right keeps its place, or the next would take its meaning.
            kept = [body[i] for i in used[:2]]
            kept += body[used[1] + 1 : used[-1] + 1] if used[2:] else []
            columns = {f"column{i}": column for i, column in enumerate(kept, 1)}
        else:
            width = self.widths[start - 1] if start else len(names)
            if self._lacks_corner(names[:width], body, widths):
                names, width = ["", *names[:width]], width + 1
            columns = self._named([*names, *[""] * width][:width], body, start)
        table = TextTable(self.text, self.separator, columns, lines, names is not None)
        self._require_width(table, body, widths, width)
        return table

    def _lacks_corner(self, names: list[str], body: list[pl.Series], widths: pl.Series) -> bool:
        """R's write.table puts no header cell above its row numbers."""
        if not len(widths) or not (widths == len(names) + 1).all() or (body[-1] == "").all():
            return False
        counted = (body[0] == pl.int_range(1, len(widths) + 1, eager=True).cast(pl.String)).all()
        return counted and b'"1"' in self.text.data[:10_000]

    def _named(self, names: list[str], body: list[pl.Series], start: int) -> dict[str, pl.Series]:
        columns: dict[str, pl.Series] = {}
        for position, (name, column) in enumerate(zip(names, body, strict=False)):
            name = "" if re.fullmatch(UNNAMED, name) else name
            if not name and ((column == "").all() or (not columns and is_index(column))):
                continue
            name = name or f"column{position + 1}"
            if name in columns:
                problem = f"two columns are named {quoted(name)}; rename one."
                raise self.error(max(start - 1, 0), problem)
            columns[name] = column
        return columns

    def _require_width(
        self, table: TextTable, body: list[pl.Series], widths: pl.Series, width: int
    ) -> None:
        wrong = widths < width
        if self.separator != SPACES:
            # People leave off empty cells at the end of a row, but a file may also be cut off.
            unfinished = not self.text.data.endswith(b"\n")
            wrong &= table.lines == (self.text.last_line() if unfinished else 0)
        for column in body[width:]:
            wrong |= column != ""
        if wrong.any():
            row = wrong.arg_true()[0]
            if widths[row] < width:
                remedy = "complete the row; the file may be cut off"
            elif self.separator == SPACES:
                remedy = "if names contain spaces, separate the cells by commas or tabs"
            else:
                remedy = f"put a cell that contains {quoted(self.separator)} in double quotes"
            problem = f"expected {counted(width, 'cell')} and found {widths[row]}"
            raise table.error(row, f"{problem}; {remedy}.")


def counts_from(cells: list[str], start: int) -> bool:
    """Whether several cells count up from `start`, as pandas numbers what has no names."""
    return len(cells) > 1 and cells == [str(start + i) for i in range(len(cells))]


def is_index(column: pl.Series) -> bool:
    """Whether the cells are distinct natural numbers, such as the numbers of rows or ids."""
    return column.str.contains("^[0-9]+$").all() and column.n_unique() == len(column)


def read_grid(text: Text, separator: str | None = None) -> Grid:
    """The cells of a text table. The separator is found if none is given."""
    separator = separator or find_separator(text)
    skipped = (declared_separator(text) or (0, ""))[0]
    blocks, rows, width = [], 0, 0
    for block in split_rows(text, separator):
        block = block.with_columns(width=pl.col("cells").list.len())
        if block.is_empty():
            continue
        widest = block["width"].arg_max() or 0
        rows, block_width = rows + len(block), block["width"][widest]
        width = max(width, block_width)
        if width > MAX_COLUMNS or text.is_outgrown_by(rows * width):
            raise text.error(
                block["line"][widest],
                f"a row here or above has {width:,} cells, far more than the others or than the "
                f"limit of {MAX_COLUMNS:,}; check the separators and line ends.",
            )
        blocks.append(_as_columns(block, block_width, separator).filter(pl.col("line") > skipped))
    if not sum(map(len, blocks)):
        return empty_grid(text, separator)
    frame = pl.concat(blocks, how="diagonal", rechunk=False)
    cells = [frame[str(i)].fill_null("") for i in range(width)]
    return Grid(text, separator, cells, frame["line"], frame["width"])


def empty_grid(text: Text, separator: str) -> Grid:
    """The grid of a file without cells."""
    nothing = pl.Series(dtype=pl.UInt32)
    return Grid(text, separator, [], nothing, nothing)


def _as_columns(block: pl.DataFrame, width: int, separator: str) -> pl.DataFrame:
    """One trimmed column a cell, without empty rows and comments."""
    cells = {str(i): pl.col("cells").list.get(i, null_on_oob=True) for i in range(width)}
    block = block.select("line", "width", **cells)
    return block if separator == SPACES else without_empty_rows(block)


def without_empty_rows(block: pl.DataFrame) -> pl.DataFrame:
    """The columns of text "0", "1" and so on, trimmed, without empty rows and comments."""
    block = block.with_columns(pl.col(pl.String).str.strip_chars().fill_null(""))
    filled = pl.sum_horizontal(pl.col(pl.String) != "")
    # With further cells, "#tag" may well be a name.
    marks = "".join(COMMENT_MARKS)
    comment = pl.col("0").str.contains(f"^[{marks}]") & (filled == 1)
    comment &= ~pl.col("0").str.contains(FAULT)
    return block.filter((filled > 0) & ~comment)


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
    """The grid of a workbook or of Parquet. `numbers` are the cells that were stored as numbers."""
    pointed = [part.filter(part.str.contains(".", literal=True)) for part in numbers]
    text = TypedFile(name, b"\n", pl.concat([pl.Series(dtype=pl.String), *pointed]).unique())
    if not cells:
        return empty_grid(text, "\t")
    frame = pl.DataFrame({str(place): column for place, column in enumerate(cells)})
    frame = without_empty_rows(frame.with_row_index("line", first))
    widths = pl.repeat(len(cells), len(frame), dtype=pl.UInt32, eager=True)
    return Grid(text, "\t", frame.drop("line").get_columns(), frame["line"], widths)
