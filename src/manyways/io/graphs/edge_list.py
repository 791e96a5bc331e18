"""Reads SNAP files and edge lists: `u v` or `u v weight` a line, comments after `#` or `%`."""

import ast
import re
from dataclasses import replace

import numpy as np
import polars as pl

from manyways.errors import quoted
from manyways.graph.network import Network
from manyways.io.graphs.numbered import require_edges
from manyways.io.tables.delimited import read_table, table_network, top_comments
from manyways.io.tables.table import MAX_COLUMNS, TextTable
from manyways.io.texts.text import SPACES, ReadOptions, Text

_DIRECTION = re.compile(r"(un)?directed(?: (?:multi)?graph\b| *$)|(a)?sym \w+$", re.IGNORECASE)
_COUNTS = re.compile(r"nodes:\s*[0-9,]+\s+edges:\s*([0-9][0-9,]{0,30})", re.IGNORECASE)
_WITH_DICTIONARY = re.compile(r"(\S+)\s+(\S+)\s+(\{(?:['\"].*)?\})")


def has_snap_header(text: Text) -> bool:
    """Whether the comments at the top give a direction or counts."""
    return any(_DIRECTION.match(line) or _COUNTS.match(line) for _, line in top_comments(text))


def read_edge_list(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the file says if it is directed."""
    comments = top_comments(text)
    said = next(filter(None, (_DIRECTION.match(line) for _, line in comments)), None)
    directed = said is not None and said[0].casefold().startswith(("directed", "asym"))
    claims = ((number, _COUNTS.match(line)) for number, line in comments)
    claim = next(((n, int(match[1].replace(",", ""))) for n, match in claims if match), None)
    if _WITH_DICTIONARY.fullmatch(text.first_statement("#%")[1]):
        table = _dictionary_table(text)
    else:
        table = read_table(text, options, expect_header=False)
    if claim and not len(table.lines):
        nothing = pl.Series(dtype=pl.String)
        table = replace(table, columns={"source": nothing, "target": nothing})
    network = table_network(table, options, directed)
    if claim and claim[1] != network.num_edges:
        once = None if directed else _listed_once(network)
        if once is not None and once.num_edges == claim[1]:
            return once, True
        require_edges(text, *claim, network.num_edges)
    return network, said is not None


def _listed_once(network: Network) -> Network | None:
    """The network with each edge once, if the file lists every edge in both directions."""
    tails, heads = network.tails, network.heads
    pairs = network.pairs(ordered=False)
    forward, backward = np.flatnonzero(tails < heads), np.flatnonzero(tails > heads)
    forward, backward = (e[pairs[e].argsort(kind="stable")] for e in (forward, backward))
    compared = [pairs, *network.columns.values()]
    if not all(np.array_equal(values[forward], values[backward]) for values in compared):
        return None
    kept = np.concatenate([np.minimum(forward, backward), np.flatnonzero(tails == heads)])
    return network.with_edges(np.sort(kept)).renumbered()


def _dictionary_table(text: Text) -> TextTable:
    """The lines `u v {'weight': 3}` of NetworkX's `write_edgelist`."""
    lines: list[int] = []
    rows: list[dict[str, str]] = []
    names = {"source": None, "target": None}
    for number, line in text.lines():
        if line[0] in "#%":
            continue
        match = _WITH_DICTIONARY.fullmatch(line)
        values = _literal(match[3]) if match else None
        if match is None or values is None:
            raise text.error(number, f"expected u v {{'name': value}}, not {quoted(line)}.")
        rows.append(values | {"source": match[1], "target": match[2]})
        lines.append(number)
        names |= dict.fromkeys(values)
        if len(names) > MAX_COLUMNS or text.is_outgrown_by(len(names) * len(rows)):
            raise text.error(number, "the edges have too many different attributes; drop some.")
    columns = {name: pl.Series([row.get(name, "") for row in rows]) for name in names}
    return TextTable(text, SPACES, columns, pl.Series(lines))


def _literal(source: str) -> dict[str, str] | None:
    """The entries of a dictionary as text. It is parsed, never run."""
    bare = re.sub(r"\bnp\.(?:float|int)[0-9]+\(([^()]*)\)", r"\1", source)
    try:
        node = ast.parse(bare, mode="eval").body
        if not isinstance(node, ast.Dict):
            return None
        texts = [
            str(part.value) if isinstance(part, ast.Constant) else ast.unparse(part or node)
            for part in [*node.keys, *node.values]
        ]
        "".join(texts).encode()  # An escape may have made a lone surrogate.
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    return dict(zip(texts[: len(node.keys)], texts[len(node.keys) :], strict=True))
