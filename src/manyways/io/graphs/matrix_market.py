"""Reads Matrix Market files of coordinates: each entry of a square matrix is an edge.

SciPy's reader is of no use here: it allocates for as many entries as the header claims, and adds
the mirror image of a symmetric matrix.
"""

import re

import numpy as np

from manyways.arrays import Array, Ints, ints
from manyways.errors import quoted
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.graphs import numbered
from manyways.io.texts.rows import word_rows
from manyways.io.texts.text import ReadOptions, Text
from manyways.words import counted

_BANNER = re.compile(
    r"%%?MatrixMarket\s+matrix\s+coordinate\s+(pattern|integer|unsigned-integer|real|double)\s+"
    r"(general|symmetric|hermitian)",
    re.IGNORECASE,
)
_SIZES = re.compile(r"([0-9]{1,30})\s+([0-9]{1,30})\s+([0-9]{1,30})")


def has_banner(text: Text) -> bool:
    """Whether the text begins as a Matrix Market file does."""
    return re.match(rb"(?i)\s*%%?MatrixMarket\s", text.data) is not None


def read_matrix_market(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and True: these files always say whether they are symmetric."""
    has_weights, directed = _kind(text)
    start, nodes, edges = _sizes(text)
    form = ["ROW", "COLUMN", "VALUE"][: 2 + has_weights]
    parts: list[list[Array]] = [[ints(0)] * (1 + len(form))]
    for rows in word_rows(text, "%", start):
        arrays = numbered.edge_arrays(text, rows, form, nodes, options, "this line or the first")
        parts.append([rows["line"].to_numpy(), *arrays])
    lines, tails, heads, *weights = (np.concatenate(part) for part in zip(*parts, strict=True))
    numbered.require_edges(text, start, edges, len(tails))
    if not directed:
        _refuse_mirrored(text, lines, tails, heads, nodes)
    columns = {"weight": weights[0]} if weights else {}
    labels = Labels(range(1, nodes + 1))
    return Network(labels, tails, heads, directed, columns, name=text.name), True


def _kind(text: Text) -> tuple[bool, bool]:
    """Whether entries have values, and whether they are arcs."""
    line, first = next(text.lines(), (1, ""))
    banner = _BANNER.fullmatch(first)
    if banner is None:
        raise text.error(
            line,
            'expected "%%MatrixMarket matrix coordinate", then pattern, integer or real, then '
            f"general or symmetric, not {quoted(first)}; save a sparse matrix of real numbers.",
        )
    return banner[1].lower() != "pattern", banner[2].lower() == "general"


def _sizes(text: Text) -> tuple[int, int, int]:
    """The line of the sizes, and the numbers of nodes and of edges."""
    line, sizes = numbered.match_header(text, "%", _SIZES, '"ROWS COLUMNS ENTRIES"')
    rows, columns, entries = map(int, sizes.groups())
    if rows != columns:
        shape = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
        raise text.error(line, f"the matrix has {shape}; a graph needs it square.")
    numbered.require_counts(text, line, rows, entries)
    return line, rows, entries


def _refuse_mirrored(text: Text, lines: Ints, tails: Ints, heads: Ints, nodes: int) -> None:
    """Refuse both halves of a symmetric matrix, which would give every edge twice."""
    above, below = np.flatnonzero(tails < heads), tails > heads
    if len(above) and below.any():
        twice = np.isin(heads[above] * nodes + tails[above], tails[below] * nodes + heads[below])
        if twice.any():
            raise text.error(
                int(lines[above[twice.argmax()]]),
                "the mirror image of this entry is listed too; keep one half of a symmetric "
                'matrix, or call it "general" on the first line.',
            )
