"""Reads TNTP networks: lines `<KEY> value`, a comment that names the columns, one arc a line."""

import re

import numpy as np
import polars as pl

from manyways.arrays import Ints
from manyways.errors import InputError, quoted
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.graphs import numbered
from manyways.io.texts.cells import typed_columns
from manyways.io.texts.text import SPACES, ReadOptions, Text

_COMMENT_MARKS = "~#%"
_TAG = re.compile(r"<([^<>]*)>(.*)")
_KNOWN_TAG = re.compile(r"<\s*(NUMBER OF (ZONES|NODES|LINKS)|FIRST THRU NODE)\s*>", re.IGNORECASE)
# The format's columns in their order, with the spellings of older files.
_COLUMNS = {
    "init_node": "(init|tail|from)([ _]?node)?",
    "term_node": "(term|head|to)([ _]?node)?",
    "capacity": "capacity",
    "length": "length",
    "free_flow_time": "free[ _-]?flow[ _]?time|fftt?|ftime",
    "b": "b",
    "power": "power",
    "speed": "speed[ _]?limit",
    "toll": "toll",
    "link_type": "(link[ _]?)?type",
}


def has_metadata(text: Text) -> bool:
    """Whether the text begins as a TNTP file does."""
    return _KNOWN_TAG.match(text.first_statement(_COMMENT_MARKS)[1]) is not None


class _Top:
    """What stands above the first arc."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.tags: dict[str, tuple[int, str]] = {}
        self.titles: list[str] = []
        self.end, self.first_row = text.last_line() + 1, ""
        for number, line in text.lines():
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = number, tag[2]
            elif (titles := _titles(line))[:2] == ["init_node", "term_node"]:
                self.titles = titles
            elif line[0] not in _COMMENT_MARKS:
                self.end, self.first_row = number, line
                break

    def count(self, key: str) -> tuple[int, int]:
        """The line of a tag, and the number after it."""
        if key not in self.tags:
            raise self.text.error(
                min(self.end, self.text.last_line()),
                f"<{key}> is missing above this line; add it, or fetch the whole file again.",
            )
        line, value = self.tags[key]
        value = value.partition("~")[0].strip()
        if not re.fullmatch("[0-9]{1,30}", value):
            raise self.text.error(line, f"<{key}> is {quoted(value)}; fill in a whole number.")
        return line, int(value)

    def require_network(self) -> None:
        """Refuse the other files of a TNTP data set."""
        start = self.first_row.lower()
        if "TOTAL OD FLOW" in self.tags or start.startswith("origin"):
            content = "trips between zones"
        elif start.startswith("node"):
            content = "the coordinates of nodes"
        elif "volume" in self.titles and "capacity" not in self.titles:
            content = "flows"
        else:
            return
        raise InputError(
            f"{self.text.name} holds {content}, not a network; give the file whose name ends in "
            '"_net.tntp".'
        )


def _titles(line: str) -> list[str]:
    """The names in a line of titles: lower case, without units, and in today's spelling."""
    line = re.sub(r"\([^()]*\)|[~;:]", "", line[:10_000].lower())
    for name, spellings in _COLUMNS.items():
        line = re.sub(rf"\b({spellings})\b", name, line)
    cells = line.split("\t" if re.match(r"\s*init_node *\t", line) else None)
    return ["_".join(cell.split()) for cell in cells if cell.strip()]


def read_tntp(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and True: these files are always directed."""
    top = _Top(text)
    top.require_network()
    nodes, (line, arcs) = top.count("NUMBER OF NODES")[1], top.count("NUMBER OF LINKS")
    numbered.require_counts(text, line, nodes, arcs)
    first_thru = top.count("FIRST THRU NODE")[1] if "FIRST THRU NODE" in top.tags else 1
    rows = pl.concat(_rows(frame, top.end) for frame in text.frames())
    cells = _cells(text, rows, top.titles)
    numbered.require_edges(text, line, arcs, len(rows))
    lines, ends = rows["line"], (cells.pop("init_node"), cells.pop("term_node"))
    labels, tails, heads = _number(text, ends, lines, nodes)
    zones = int(np.searchsorted(labels.at(np.arange(nodes)), min(first_thru, 2**62)))
    columns = typed_columns(cells, text, lines, SPACES, options.decimal)
    return Network(labels, tails, heads, True, columns, zones=zones, name=text.name), True


def _rows(frame: pl.DataFrame, start: int) -> pl.DataFrame:
    """The columns `line`, `content`, `cells` and `closed`: whether a semicolon ends the line."""
    content = pl.col("text").str.replace("~.*", "").str.strip_chars()
    wanted = (pl.col("line") >= start) & content.str.contains(f"^[^{_COMMENT_MARKS};]")
    cells = content.str.extract_all(r"[^\s;]+")
    closed = content.str.ends_with(";")
    return frame.filter(wanted).select("line", content=content, cells=cells, closed=closed)


def _with_empty_cells(rows: pl.DataFrame, titles: list[str]) -> pl.DataFrame:
    """Two tabs in a row enclose an empty cell, unless full rows have them too, for alignment."""
    words = rows["cells"].list.len()
    width = len(titles) if titles and not (words > len(titles)).any() else words.max()
    if not len(rows) or (words == width).all():
        return rows
    bare = rows["content"].str.replace(r"\t? *;$", "").str.replace_all(r" *\t *", "\t")
    tabbed = bare.str.split("\t")
    places = tabbed.list.len()
    if ((words == width) & (places > width)).any():
        return rows
    fits = (words < width) & (places == width) & ~bare.str.contains(" ", literal=True)
    return rows.with_columns(cells=pl.when(fits).then(tabbed).otherwise("cells"))


def _cells(text: Text, rows: pl.DataFrame, titles: list[str]) -> dict[str, pl.Series]:
    """The cells by column. Where titles are missing, the columns are in the format's order."""
    rows = _with_empty_cells(rows, titles)
    widths = rows["cells"].list.len()
    width = max(2, widths[0] if len(rows) else 2)
    stop_early = titles == list(_COLUMNS)[: len(titles)] and len(titles) < width <= len(_COLUMNS)
    if not titles or (stop_early and (widths == width).all()):
        titles = [*_COLUMNS, *(f"column{i + 1}" for i in range(len(_COLUMNS), width))][:width]
    if len(set(titles)) < len(titles):
        twice = next(title for title in titles if titles.count(title) > 1)
        raise InputError(f"{text.name} has two columns named {quoted(twice)}; rename one.")
    if (wrong := widths != len(titles)).any():
        row = wrong.arg_true()[0]
        raise text.error(
            rows["line"][row],
            f"expected {len(titles)} values, from {quoted(titles[0])} to {quoted(titles[-1])}, "
            f"not {widths[row]}; correct the line, or fetch the file again if it is cut off.",
        )
    cut_short = not text.data.endswith(b"\n") and len(rows) > 1 and not rows["closed"][-1]
    if cut_short and rows["closed"][:-1].all():
        raise text.error(
            rows["line"][-1],
            'the last line lacks its ";"; add it, or fetch the file again if it is cut off.',
        )
    return {title: rows["cells"].list.get(i) for i, title in enumerate(titles)}


def _number(
    text: Text, ends: tuple[pl.Series, pl.Series], lines: pl.Series, nodes: int
) -> tuple[Labels, Ints, Ints]:
    """Labels, tails and heads. The nodes are 1 to n, or any n integers if arcs use exactly n."""
    numbers = pl.concat(ends).cast(pl.Int64, strict=False)
    if not numbers.has_nulls() and numbers.n_unique() == nodes:
        used, positions = np.unique(numbers.to_numpy(), return_inverse=True)
        if nodes and (used[0], used[-1]) != (1, nodes):
            return Labels(used.tolist()), positions[: len(lines)], positions[len(lines) :]
    tails, heads = (numbered.node_positions(text, end, lines, nodes) for end in ends)
    return Labels(range(1, nodes + 1)), tails, heads
