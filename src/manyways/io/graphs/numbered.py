"""What DIMACS, METIS, Matrix Market and TNTP share: a header with counts, and nodes from 1 to n."""

import re

import polars as pl

from manyways.arrays import Array, Ints
from manyways.errors import quoted
from manyways.io.texts.cells import first_non_number, typed_columns
from manyways.io.texts.text import SPACES, ReadOptions, Text
from manyways.limits import require_size
from manyways.words import agreeing, counted

# Solvers allocate for every node, so a short file must not be able to claim a huge number.
MAX_SPARE_NODES = 1_000_000


def match_header(
    text: Text, comment_marks: str, pattern: re.Pattern[str], expected: str, hint: str = ""
) -> tuple[int, re.Match[str]]:
    """The number and the match of the first line that is no comment, which must be the header."""
    line, statement = text.first_statement(comment_marks)
    if (match := pattern.fullmatch(statement)) is None:
        found = quoted(statement) if statement else "the end of the file"
        raise text.error(line, f"expected {expected}, not {found}.{hint}")
    return line, match


def require_counts(text: Text, line: int, nodes: int, edges: int) -> None:
    """Refuse a header that claims too much."""
    require_size(nodes, edges, f"{text.name}, line {line}: the header")
    if nodes > 2 * edges + MAX_SPARE_NODES:
        raise text.error(
            line,
            f"the header claims {nodes:,} nodes for {counted(edges, 'edge')}, and the limit is two "
            f"an edge plus {MAX_SPARE_NODES:,}; correct the count, or number the nodes without "
            "gaps.",
        )


def require_edges(text: Text, line: int, claimed: int, found: int) -> None:
    """Refuse a file that has not as many edges as its header counts."""
    if found != claimed:
        raise text.error(
            line,
            f"the header counts {counted(claimed, 'edge')}, but there {agreeing(found)} {found:,} "
            f"up to line {text.last_line()}; fetch the whole file again, or correct the count.",
        )


def edge_arrays(
    text: Text, rows: pl.DataFrame, form: list[str], nodes: int, options: ReadOptions, fix: str
) -> list[Array]:
    """The tails, heads and weights of lines with one edge each. An error says to correct `fix`.

    `form` names the words of a line: perhaps a literal small letter, the ends, and any weights.
    """
    cells, lines, has_letter = rows["cells"], rows["line"], form[0].islower()
    wrong = cells.list.len() != len(form)
    if has_letter:
        wrong |= ~cells.list.first().is_in([form[0], form[0].upper()])
    if wrong.any():
        row = wrong.arg_true()[0]
        raise text.error(
            lines[row],
            f"expected {quoted(' '.join(form))}, not {quoted(' '.join(cells[row]))}; correct "
            f"{fix}, or fetch the file again if it is cut off.",
        )
    fields = [cells.list.get(place) for place in range(has_letter, len(form))]
    ends: list[Array] = [node_positions(text, end, lines, nodes) for end in fields[:2]]
    return ends + [weights_in(text, field, lines, options) for field in fields[2:]]


def node_positions(text: Text, cells: pl.Series, lines: pl.Series, nodes: int) -> Ints:
    """The nodes in these cells, counted from 0."""
    numbers = cells.cast(pl.Int64, strict=False).fill_null(0).to_numpy()
    wrong = (numbers < 1) | (numbers > nodes)
    if wrong.any():
        row = int(wrong.argmax())
        raise text.error(
            lines[row],
            f"the node {quoted(cells[row])} is not a number from 1 to {nodes:,}; correct it, or "
            "the count in the header.",
        )
    return numbers - 1


def weights_in(text: Text, cells: pl.Series, lines: pl.Series, options: ReadOptions) -> Array:
    """The numbers in these cells, each of which must hold one."""
    weights = typed_columns({"weight": cells}, text, lines, SPACES, options.decimal)["weight"]
    if (row := first_non_number(weights)) is not None:
        raise text.error(lines[row], f"the weight is {quoted(cells[row])}; fill in a number.")
    return weights
