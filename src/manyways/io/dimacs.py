"""DIMACS and PACE graphs: a line `p KIND NODES EDGES`, then one edge a line."""

import re

import numpy as np
import polars as pl

from manyways.arrays import Array
from manyways.errors import quoted
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io import numbered
from manyways.io.options import ReadOptions
from manyways.io.rows import split_words
from manyways.io.text import Text

_COMMENT_MARKS = "cC#%"
_PROBLEM = re.compile(r"p\s+([a-z]\S*)\s+([0-9]{1,30})\s+([0-9]{1,30})", re.IGNORECASE)


def _first_statement(text: Text) -> tuple[int, str]:
    statements = (entry for entry in text.lines() if entry[1][0] not in _COMMENT_MARKS)
    return next(statements, (text.last_line(), ""))


def has_problem_line(text: Text) -> bool:
    """Whether the text begins as a DIMACS file does."""
    match = _PROBLEM.fullmatch(_first_statement(text)[1])
    return match is not None and len(match[1]) > 1


def read_dimacs(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and True: these files always say whether they are directed."""
    numbered.refuse_column_names(text, options)
    start, statement = _first_statement(text)
    problem = _PROBLEM.fullmatch(statement)
    if problem is None:
        found = quoted(statement) if statement else "the end of the file"
        raise text.error(start, f'expected "p sp NODES EDGES" or "p tw NODES EDGES", not {found}.')
    nodes, edges = int(problem[2]), int(problem[3])
    numbered.require_counts(text, start, nodes, edges)
    form = ["a", "FROM", "TO", "WEIGHT"] if problem[1].lower() == "sp" else []
    parts: list[list[Array]] = []
    for frame in text.frames():
        rows = split_words(frame.filter(pl.col("line") > start), _COMMENT_MARKS)
        if len(rows):
            form = form or _form(rows["cells"][0].to_list())
            parts.append(_edges(text, rows, form, nodes, options))
    arrays = [np.concatenate(part) for part in zip(*parts, strict=True)]
    tails, heads, *weights = arrays or [np.zeros(0, np.int64)] * 2
    numbered.require_edges(text, start, edges, len(tails))
    columns = {"weight": weights[0]} if weights else {}
    labels = Labels(range(1, nodes + 1))
    return Network(labels, tails, heads, form[:1] == ["a"], columns, name=text.name), True


def _form(words: list[str]) -> list[str]:
    """What every line of edges must look like, going by the first."""
    letter = [words[0].lower()] if words[0].lower() in ("a", "e") else []
    return [*letter, "FROM", "TO", *(["WEIGHT"] if len(words) > len(letter) + 2 else [])]


def _edges(
    text: Text, rows: pl.DataFrame, form: list[str], nodes: int, options: ReadOptions
) -> list[Array]:
    """The tails, heads and any weights in a block of lines."""
    cells, lines = rows["cells"], rows["line"]
    fields = {name: cells.list.get(i, null_on_oob=True) for i, name in enumerate(form)}
    wrong = cells.list.len() != len(form)
    if form[0] != "FROM":
        wrong |= ~fields[form[0]].is_in([form[0], form[0].upper()])
    if wrong.any():
        row = wrong.arg_true()[0]
        raise text.error(
            lines[row],
            f"expected {quoted(' '.join(form))}, not {quoted(' '.join(cells[row]))}; correct the "
            "line, or fetch the file again if it is cut off.",
        )
    ends = (fields["FROM"], fields["TO"])
    arrays: list[Array] = [numbered.node_positions(text, end, lines, nodes) for end in ends]
    if "WEIGHT" in fields:
        arrays.append(numbered.weights_in(text, fields["WEIGHT"], lines, options))
    return arrays
