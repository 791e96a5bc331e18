"""The tables of a model's solutions: by their binary variables, or by quantities and integers."""

from collections import Counter
from math import isfinite
from typing import Any

from manyways.cli.tables.report import Call, short_label, table_of, verdict
from manyways.cli.terminal import number, show
from manyways.results.figures import rounded
from manyways.results.metadata import AmountMetadata
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.solution import Solution
from manyways.words import counted, first_few, printable

_MOST_ROWS = 20
_MOST_NAMES = 6
_MOST_COLUMNS = 12
# Further columns go into a table below, so that no number is cut off in a narrow terminal.
_WIDTH = 78


def _heading(result: Result, call: Call) -> str:
    """The model's best objective value, and how far that is proven."""
    heading = f"{printable(call.subject)}: best objective value {number(result.best_weight)}"
    bound = result.best_bound
    if bound is None or bound == result.best_weight:
        return heading
    side = "least" if bound < result.best_weight else "most"
    known = f"is at {side} {number(bound)}" if isfinite(bound) else "has no proven bound"
    return f"{heading} so far; the optimum {known}"


def show_variables(result: Result, call: Call) -> None:
    """Print each solution's objective value, and the variables at 1 that fewest others share."""
    uses = Counter(variable for solution in result for variable in solution.edges)

    def rarest(solution: Solution) -> str:
        names = sorted(solution.edges, key=uses.__getitem__)
        return first_few(map(short_label, names), _MOST_NAMES) or "(none)"

    titles = dict.fromkeys(("#", "Objective", "Ones"), "figure")
    titles["Variables at 1, rarest first"] = "text"
    rows = (
        (str(row), number(one.weight), number(len(one.edge_ids)), rarest(one))
        for row, one in enumerate(result[:_MOST_ROWS], 1)
    )
    _show(result, call, [table_of(titles.items(), rows)], hides_quantities=False)


def _show(result: Result, call: Call, tables: list[Any], hides_quantities: bool) -> None:
    hidden = [counted(len(result) - _MOST_ROWS, "more solution")] * (len(result) > _MOST_ROWS)
    hidden += ["the other quantities"] * hides_quantities
    closing = f"--json and -o give {' and '.join([*hidden, 'the values of all variables'])}."
    spaced = [part for table in tables for part in (table, "")]
    show(_heading(result, call), "", *spaced, *verdict(result), closing)


def show_amounts(result: Result, call: Call) -> None:
    """Print a row for each solution, and under them the ends of each quantity's range."""
    metadata, shown = metadata_of(result), result[:_MOST_ROWS]
    assert isinstance(metadata, AmountMetadata)
    ends = ["Lowest", "Highest"] * metadata.quantities
    numbers = ["#", *(str(row + 1) for row in range(len(shown))), *ends]
    columns = [["Objective", *(rounded(one.weight) for one in shown), *[""] * len(ends)]]
    ranges, places = list(metadata.ranges.items()), metadata.worth_showing[:_MOST_COLUMNS]
    for place in places:
        name, span = ranges[place]
        amounts = [*metadata.amounts[: len(shown), place].tolist(), *span[: len(ends)]]
        columns.append([short_label(name), *map(rounded, amounts)])
    tables = []
    for group in _groups(numbers, columns):
        titles, *rows = zip(*group, strict=True)
        tables.append(table_of(((title, "long figure") for title in titles), rows))
    _show(result, call, tables, metadata.quantities and len(places) < len(ranges))


def _groups(first: list[str], columns: list[list[str]]) -> list[list[list[str]]]:
    groups = [[first]]
    for column in columns:
        if sum(2 + max(map(len, texts)) for texts in (*groups[-1], column)) > _WIDTH:
            groups.append([first])
        groups[-1].append(column)
    return groups
