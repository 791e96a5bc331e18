"""From the lines of CSV or of an edge list to rows of cells: separators, quotes and comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from itertools import chain, islice

import polars as pl

from manyways.io.texts.cells import is_number
from manyways.io.texts.text import COMMENT_MARKS, SAMPLE_ROWS, SPACES, Text

_DECLARED = re.compile(r'"?sep=(.?)"?[,;\t]*', re.IGNORECASE)
_SCHEMA = pl.Schema({"line": pl.UInt32(), "cells": pl.List(pl.String)})
_BATCH_ROWS = 50_000
_QUOTE_PROBLEM = 'a quote (") opens here and does not close properly; close it, or remove it.'


def declared_separator(text: Text) -> tuple[int, str] | None:
    """The line and the separator of Excel's `sep=;`."""
    line, first = next(text.lines(), (0, ""))
    match = _DECLARED.fullmatch(first)
    return (line, match[1] or "\t") if match and match[1] != '"' else None


def find_separator(text: Text) -> str:
    """The separator that cuts the first lines most evenly."""
    if declared := declared_separator(text):
        return declared[1]
    content = (line for _, line in text.lines() if not line.startswith(COMMENT_MARKS))
    top = "\n".join(line[:10_000] for line in islice(content, SAMPLE_ROWS))
    # Separators within quotes and comments say nothing.
    top = re.sub(r'(?<![^\s,;|])"(?:[^"]|"")*"(?![^\s,;|])', "_", top)
    sample = re.sub(r" #[ \t][^,;\n]*", "", top).split("\n")

    def evenness(separator: str) -> float:
        counts = Counter(line.count(separator) for line in sample if separator in line)
        return (counts.total() + max(counts.values(), default=0)) / 2

    # Commas come last because they also stand in numbers and names.
    best = max("\t;|,", key=evenness)
    if best == "\t" and all(re.search(r",\s*\t|\t\s*,", line) for line in sample):
        return ","
    same_words = len({len(line.split()) for line in sample}) == 1
    if best == "\t" and same_words and not all("\t" in line for line in sample):
        return SPACES
    if best in ",\t" and 2 * sum(map(_spaced, sample)) > max(evenness(best), len(sample)):
        return SPACES
    with_spaces = sum(" " in line for line in sample)
    return best if evenness(best) and 3 * evenness(best) >= with_spaces else SPACES


def _spaced(line: str) -> bool:
    """Whether spaces separate this line's cells although it has commas or tabs."""
    words = line.split()
    if len(words) < 3 or "," in words[0] + words[1]:
        return False
    if "\t" in line:
        return " " in "".join(line.split("\t")[:2]) and all(map(is_number, words))
    # NetworkX writes an edge's attributes as a dictionary, in braces.
    return words[2].startswith("{") or all(map(is_number, words[2:]))


def split_rows(text: Text, separator: str) -> Iterator[pl.DataFrame]:
    """Blocks with the columns `line` and `cells`. Cells are not yet trimmed."""
    if _has_quotes(text, separator):
        rows = _quoted_rows(text, separator)
        while batch := list(islice(rows, _BATCH_ROWS)):
            # One string a row reaches Polars far faster than one list; no text has a zero byte.
            lines, joined = zip(*batch, strict=True)
            cells = pl.Series(joined, dtype=pl.String).str.split("\0")
            yield pl.DataFrame({"line": lines, "cells": cells}, _SCHEMA)
        return
    for frame in text.frames():
        if separator == SPACES:
            yield split_words(frame, "#%")
        else:
            yield frame.select("line", cells=pl.col("text").str.split(separator))


def _has_quotes(text: Text, separator: str) -> bool:
    if separator != SPACES or b'"' not in text.data:
        return b'"' in text.data
    return re.search(rb'(?m)^(?:[^#%\n]*[ \t])?"', text.data) is not None


def word_rows(text: Text, marks: str, after: int = 0) -> Iterator[pl.DataFrame]:
    """`split_words` for the lines below the line `after`, in blocks that are not empty."""
    blocks = (split_words(frame.filter(pl.col("line") > after), marks) for frame in text.frames())
    return filter(len, blocks)


def split_words(frame: pl.DataFrame, marks: str) -> pl.DataFrame:
    """Cut lines at spaces, without those that are blank or begin with one of the marks."""
    line = pl.col("text")
    frame = frame.with_columns(line.str.strip_chars().str.replace_all("\t", " ", literal=True))
    frame = frame.filter(line.str.contains(f"^[^{marks}]"))
    if frame["text"].str.contains(" [ #]").any():
        bare = line.str.replace(r"^(\S+ +\S[^{]*?) +#.*$", "${1}")
        frame = frame.with_columns(bare.str.replace_all(" +", " "))
    return frame.select("line", cells=line.str.split(" "))


def _quoted_rows(text: Text, separator: str) -> Iterator[tuple[int, str]]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        # The added line joins a row whose quote is still open, which the check below notices.
        for line in chain(chain.from_iterable(StringIO(b) for _, b in text.blocks()), ["\n"]):
            if separator == SPACES and not taken:
                line = line.strip().replace("\t", " ") + "\n"
                line = "\n" if line.startswith(COMMENT_MARKS) else line
            is_comment = not taken and line.startswith("# ") and line.count('"') % 2
            taken.append(line.replace('"', "") if is_comment else line)
            yield taken[-1]

    start = 1
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:
                # Leniency is safe within a line, but across lines it would swallow rows.
                list(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            if row:
                yield start, "\0".join(row)
            start += len(taken)
            taken.clear()
    except csv.Error:
        raise text.error(start, _QUOTE_PROBLEM) from None
