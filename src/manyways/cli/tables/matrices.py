"""The tables of results on a matrix: assignments side by side, and chosen points."""

import numpy as np
from rich.cells import cell_len

from manyways.arrays import Flags, Ints
from manyways.cli.tables.report import Call, short_label, table_of, verdict
from manyways.cli.terminal import number, show, width
from manyways.errors import listed
from manyways.graph.labels import Labels
from manyways.results.metadata import PairMetadata, PointMetadata
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import all_share
from manyways.words import counted, printable

_MOST_ROWS = 40
_MOST_PLANS = 12
_GAP = 2
_UNASSIGNED = -1
_MOST_COLUMNS = 4


def show_assignments(result: Result, call: Call) -> None:
    """Print a line for each row of the costs, and a column for as many assignments as fit."""
    metadata = metadata_of(result)
    assert isinstance(metadata, PairMetadata)
    assert metadata.network is not None
    network, maximize = metadata.network, call.keywords.get("maximize", False)
    choices = np.full((len(result), metadata.rows), _UNASSIGNED)
    for choice, plan in zip(choices, result, strict=True):
        choice[network.tails[plan.edge_ids]] = network.heads[plan.edge_ids]
    agreed = (choices == choices[0]).all(axis=0)
    shared = agreed & (choices[0] != _UNASSIGNED) & (len(result) > 1)
    # Where not all rows fit, those in which the plans differ have the first claim.
    rows = np.sort(np.lexsort((choices[0] == _UNASSIGNED, agreed))[:_MOST_ROWS])
    columns = _fitting(_columns(result, network.labels, choices, rows, shared, maximize))
    titles, *lines = zip(*columns, strict=True)
    table = table_of(((title, "text") for title in titles), lines)
    hidden = {"row": len(agreed) - len(rows), "plan": len(result) - (len(columns) - 1)}
    more = " and ".join(counted(count, f"more {noun}") for noun, count in hidden.items() if count)
    rest = [f"... and {more}; --json and -o give them all."] if more else []
    closing, pairs = verdict(result, "plan"), counted(int(shared.sum()), "pair")
    if len(result) > 1:
        closing.append(f"{all_share(len(result), pairs)}{', marked *' if shared.any() else ''}.")
    show(printable(call.subject), "", table, *rest, "", *closing)


def _columns(
    result: Result, labels: Labels, choices: Ints, rows: Ints, shared: Flags, maximize: bool
) -> list[list[str]]:
    """The texts of the table, each column from its title to its total."""
    names = [f"{'*' if shared[row] else ' '} {short_label(labels[row])}" for row in rows.tolist()]
    columns = [["", *names, f"  Total {'score' if maximize else 'cost'}"]]
    for place, plan in enumerate(result[:_MOST_PLANS]):
        cells = [
            "(none)" if column == _UNASSIGNED else short_label(labels[column])
            for column in choices[place, rows].tolist()
        ]
        columns.append([f"Plan {place + 1}", *cells, number(plan.weight)])
    return columns


def _fitting(columns: list[list[str]]) -> list[list[str]]:
    """The names and the plans that fit the terminal, and two plans even if they must wrap."""
    edges = np.cumsum([max(map(cell_len, column)) + _GAP for column in columns]) - _GAP
    return columns[: max(3, int((edges <= width()).sum()))]


def show_points(result: Result, call: Call) -> None:
    """Print what was read, the first points, and what is proven about the set."""
    metadata = metadata_of(result)
    assert isinstance(metadata, PointMetadata)
    points, metric = metadata.points, metadata.metric
    names = [] if metric == "precomputed" else list(points.columns or ())
    shown = names if len(names) <= _MOST_COLUMNS else []
    titles = [("Row", "figure"), *[("Point", "text")] * (points.labels is not None)]
    titles += [(short_label(name), "long figure") for name in shown]
    table = table_of(titles, ())
    for point in result[:_MOST_ROWS]:
        row = int(point.edge_ids[0])
        label = [] if points.labels is None else [short_label(points.labels[row])]
        table.add_row(str(row), *label, *map(number, points.values[row, : len(shown)].tolist()))
    source = f"{metric} distance over {listed(names, 8)}" if names else "a matrix of distances"
    heading = f"{points.name}: {counted(len(points.values), 'point')}; {source}"
    if chosen := call.keywords.get("chosen"):
        heading += f"; {len(chosen):,} chosen beforehand"
    hidden = len(result) - _MOST_ROWS
    rest = [f"... and {hidden:,} more; --json and -o give them all."] if hidden > 0 else []
    show(printable(heading), "", table, *rest, "", *verdict(result))
