"""Reads DIMACS and PACE graphs: a line `p KIND NODES EDGES`, then one edge a line."""

import re

import numpy as np
import polars as pl

from manyways.arrays import Array
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.graphs import numbered
from manyways.io.texts.rows import word_rows
from manyways.io.texts.text import ReadOptions, Text

_COMMENT_MARKS = "cC#%"
_PROBLEM = re.compile(r"p\s+([a-z]\S*)\s+([0-9]{1,30})\s+([0-9]{1,30})", re.IGNORECASE)
# What follows the ends of an arc in the flow problems of the first DIMACS challenge.
_FLOW_VALUES = {"min": ["LOWER", "CAPACITY", "COST"], "asn": ["COST"]}
_NODE_LINE = r"^[nN] [0-9]+(?: [sStT]| [-+]?[0-9.]+)?$"


def has_header(text: Text) -> bool:
    """Whether the text begins as a DIMACS file does."""
    match = _PROBLEM.fullmatch(text.first_statement(_COMMENT_MARKS)[1])
    return match is not None and len(match[1]) > 1


def read_dimacs(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and True: these files always say whether they are directed."""
    expected = '"p sp NODES EDGES" or "p tw NODES EDGES"'
    start, problem = numbered.match_header(text, _COMMENT_MARKS, _PROBLEM, expected)
    nodes, edges = int(problem[2]), int(problem[3])
    numbered.require_counts(text, start, nodes, edges)
    kind = problem[1].lower()
    form = ["a", "FROM", "TO", "WEIGHT"] if kind == "sp" else []
    parts: list[list[Array]] = []
    for rows in word_rows(text, _COMMENT_MARKS, start):
        rows = rows if kind == "sp" else _without_nodes(text, rows, nodes)
        if len(rows):
            form = form or _form(rows["cells"][0].to_list(), kind)
            parts.append(numbered.edge_arrays(text, rows, form, nodes, options, "the line"))
    arrays = [np.concatenate(part) for part in zip(*parts, strict=True)]
    tails, heads, *weights = arrays or [np.zeros(0, np.int64)] * 2
    numbered.require_edges(text, start, edges, len(tails))
    names = [name.lower() for name in form[form.index("TO") + 1 :]] if weights else []
    columns = dict(zip(names, weights, strict=True))
    labels = Labels(range(1, nodes + 1))
    return Network(labels, tails, heads, form[:1] == ["a"], columns, name=text.name), True


def _without_nodes(text: Text, rows: pl.DataFrame, nodes: int) -> pl.DataFrame:
    """The rows less the lines `n NODE ...`, which give a source, a sink, a supply or a weight."""
    if not rows["cells"].list.first().is_in(["n", "N"]).any():
        return rows
    of_node = rows["cells"].list.join(" ").str.contains(_NODE_LINE)
    marks = rows.filter(of_node)
    numbered.node_positions(text, marks["cells"].list.get(1), marks["line"], nodes)
    return rows.filter(~of_node)


def _form(words: list[str], kind: str) -> list[str]:
    """What every line of edges must look like, going by the first."""
    if kind in _FLOW_VALUES and len(words) == 3 + len(_FLOW_VALUES[kind]):
        return ["a", "FROM", "TO", *_FLOW_VALUES[kind]]
    letter = [words[0].lower()] if words[0].lower() in ("a", "e") else []
    return [*letter, "FROM", "TO", *(["WEIGHT"] if len(words) > len(letter) + 2 else [])]
