"""Reads METIS graphs: a line `NODES EDGES [FMT [NCON]]`, then each node's neighbours on a line."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from manyways.arrays import Array, Flags, Ints
from manyways.graph.labels import Labels
from manyways.graph.network import Network, rank_in_group
from manyways.io.graphs import numbered
from manyways.io.texts.text import ReadOptions, Text
from manyways.words import counted

_COMMENT_MARKS = "%#"
_COUNT = "([0-9]{1,18})"
_HEADER = re.compile(rf"{_COUNT}\s+{_COUNT}(?:\s+0*([01]{{1,3}})(?:\s+([0-9]{{1,6}}))?)?\s*(%.*)?")


class _Header(NamedTuple):
    line: int
    nodes: int
    edges: int
    leading: int  # how many numbers about the node itself begin its line
    weighted: bool


def read_metis(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and True: these files are always undirected."""
    header = _header(text)
    parts = [_mentions(text, rows, header, options) for rows in _node_rows(text, header)]
    arrays = [np.concatenate(part) for part in zip(*parts, strict=True)]
    lines, tails, heads, *weights = arrays or [np.zeros(0, np.int64)] * 3
    columns = {"weight": weights[0]} if weights else {}
    labels = Labels(range(1, header.nodes + 1))
    mentions = Network(labels, tails, heads, False, columns, name=text.name)
    _require_symmetry(text, mentions, lines)
    first = tails <= heads
    numbered.require_edges(text, header.line, header.edges, int(first.sum()))
    columns = {name: values[first] for name, values in columns.items()}
    return Network(labels, tails[first], heads[first], False, columns, name=text.name), True


def _header(text: Text) -> _Header:
    expected = 'the METIS header "NODES EDGES", perhaps with a format such as 011'
    hint = " An edge list needs the extension .txt."
    line, match = numbered.match_header(text, _COMMENT_MARKS, _HEADER, expected, hint)
    nodes, edges = int(match[1]), int(match[2])
    numbered.require_counts(text, line, nodes, edges)
    sizes, node_weights, edge_weights = (digit == "1" for digit in (match[3] or "").zfill(3))
    ncon = int(match[4] or 0)
    if ncon and not node_weights:
        raise text.error(
            line,
            f"the header counts {ncon:,} weights a node, but its format {match[3]} has none; "
            "set the format's middle digit, as in 010, or remove the count.",
        )
    return _Header(line, nodes, edges, sizes + (max(ncon, 1) if node_weights else 0), edge_weights)


def _node_rows(text: Text, header: _Header) -> Iterator[pl.DataFrame]:
    """Blocks with the columns `line`, `node` and `cells`. An empty line is a lone node."""
    skipped, filled = header.line + 1, 0
    for frame in text.frames():
        frame = frame.filter(pl.col("line") > header.line)
        comment = frame["text"].str.contains(rf"^\s*[{_COMMENT_MARKS}]")
        nodes = frame["line"].cast(pl.Int64) - comment.cum_sum() - skipped
        cells = frame["text"].str.replace("%.*", "").str.extract_all(r"\S+")
        rows = frame.select("line", node=nodes, cells=cells)
        rows = rows.filter(~comment & (cells.list.len() > 0))
        skipped, filled = skipped + int(comment.sum()), filled + len(rows)
        if len(extra := rows.filter(pl.col("node") >= header.nodes)):
            raise text.error(
                extra["line"][0],
                f"there are more lines than the header's {counted(header.nodes, 'node')}; correct "
                "the count, or remove stray empty lines, each of which is a node without edges.",
            )
        if len(rows):
            yield rows
    if header.leading and filled < header.nodes:
        raise text.error(
            header.line,
            f"the header promises a size or weights for {counted(header.nodes, 'node')}, but the "
            f"file has only {counted(filled, 'line')} with any; fetch the whole file again, or "
            "correct the header.",
        )


def _mentions(text: Text, rows: pl.DataFrame, header: _Header, options: ReadOptions) -> list[Array]:
    """For each neighbour in a block: its line, the line's node, itself, and any weight."""
    step = 1 + header.weighted
    counts = rows["cells"].list.len().cast(pl.Int64) - header.leading
    if (wrong := (counts < 0) | (counts % step != 0)).any():
        start = f"{header.leading:,} of the node's own numbers, then " if header.leading else ""
        raise text.error(
            rows["line"][wrong.arg_true()[0]],
            f"expected {start}neighbours{' each with a weight' * header.weighted}, and a number "
            "is missing; correct the line, or fetch the file again if it is cut off.",
        )
    rest = rows.with_columns(pl.col("cells").list.slice(header.leading)).filter(counts > 0)
    flat = rest.explode("cells")
    ends = flat.gather_every(step)
    lines = ends["line"]
    heads = numbered.node_positions(text, ends["cells"], lines, header.nodes)
    arrays: list[Array] = [lines.to_numpy(), ends["node"].to_numpy(), heads]
    if header.weighted:
        arrays.append(numbered.weights_in(text, flat["cells"].gather_every(2, 1), lines, options))
    return arrays


def _require_symmetry(text: Text, mentions: Network, lines: Ints) -> None:
    """Each edge but a loop must stand on the lines of both its nodes, with one weight."""
    lonely = _unanswered(mentions)
    if lonely.any():
        at = int(lonely.argmax())
        node, other = mentions.tails[at] + 1, mentions.heads[at] + 1
        weights = mentions.columns.get("weight")
        weight = "" if weights is None else f" with the weight {weights[at]}"
        raise text.error(
            int(lines[at]),
            f"node {node} lists {other}{weight}, but node {other} does not list {node} to match; "
            "list every edge at both ends, or fetch the file again if it is cut off.",
        )


def _unanswered(mentions: Network) -> Flags:
    """The adjacency entries that the other end does not match with an entry of the same weight."""
    groups = np.unique(mentions.pairs(ordered=False), return_inverse=True)[1]
    for weights in mentions.columns.values():
        kinds = np.unique(weights, return_inverse=True)[1]
        groups = np.unique(groups * len(kinds) + kinds, return_inverse=True)[1]
    sides = 2 * groups + (mentions.tails > mentions.heads)
    answers = np.bincount(sides, minlength=2 * len(sides))[sides ^ 1]
    ranks = rank_in_group(sides, np.arange(len(sides)))
    return (ranks >= answers) & (mentions.tails != mentions.heads)
