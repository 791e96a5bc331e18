"""The table of solutions that differ in quantities, or in integer variables."""

from rich.table import Table

from manyways.cli.tables.models import model_heading
from manyways.cli.tables.report import Call, short_label, verdict
from manyways.cli.terminal import counted, show
from manyways.results.metadata import AmountMetadata
from manyways.results.outcome import metadata_of
from manyways.results.pictures.captions import rounded
from manyways.results.result import Result

_MOST_ROWS = 20
_MOST_COLUMNS = 12
# Further columns go into a table below, so that no number is cut off in a narrow terminal.
_WIDTH = 78


def show_amounts(result: Result, call: Call) -> None:
    """Print a row for each solution, and under them the ends of each quantity's range."""
    metadata, shown = metadata_of(result), result[:_MOST_ROWS]
    assert isinstance(metadata, AmountMetadata)
    ends = ["Lowest", "Highest"] * metadata.quantities
    numbers = ["#", *(str(row + 1) for row in range(len(shown))), *ends]
    columns = [["Objective", *(rounded(one.weight) for one in shown), *[""] * len(ends)]]
    ranges, places = list(metadata.ranges.items()), metadata.telling[:_MOST_COLUMNS]
    for place in places:
        name, span = ranges[place]
        amounts = [*metadata.amounts[: len(shown), place].tolist(), *span[: len(ends)]]
        columns.append([short_label(name), *map(rounded, amounts)])
    hidden = [counted(len(result) - len(shown), "more solution")] * (len(result) > len(shown))
    hidden += ["the other quantities"] * (metadata.quantities and len(places) < len(ranges))
    closing = "".join(f"{part} and " for part in hidden)
    tables = [part for group in _groups(numbers, columns) for part in (_table(group), "")]
    show(
        model_heading(result, call), "", *tables, *verdict(result),
        f"--json and -o give {closing}the values of all variables.",
    )  # fmt: skip


def _groups(first: list[str], columns: list[list[str]]) -> list[list[list[str]]]:
    groups = [[first]]
    for column in columns:
        if sum(2 + max(map(len, own)) for own in (*groups[-1], column)) > _WIDTH:
            groups.append([first])
        groups[-1].append(column)
    return groups


def _table(columns: list[list[str]]) -> Table:
    table = Table(box=None, pad_edge=False)
    titles, *rows = zip(*columns, strict=True)
    for title in titles:
        table.add_column(title, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table
