"""Assignments side by side: a line for each row of the costs, and a column for each plan."""

import numpy as np
from rich.cells import cell_len
from rich.table import Table

from manyways.arrays import Flags, Ints
from manyways.cli.tables.report import Call, short_label, verdict
from manyways.cli.terminal import counted, number, printable, show, width
from manyways.graph.labels import Labels
from manyways.results.metadata import PairMetadata
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import all_share

_MOST_ROWS = 40
_MOST_PLANS = 12
_GAP = 2
_UNASSIGNED = -1


def show_plans(result: Result, call: Call) -> None:
    """Print what was read, as many plans as fit, and what is proven about the set."""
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
    table = Table(box=None, pad_edge=False)
    for title, *_ in columns:
        table.add_column(title, overflow="fold")
    for line in zip(*(column[1:] for column in columns), strict=True):
        table.add_row(*line)
    hidden = {"row": len(agreed) - len(rows), "plan": len(result) - (len(columns) - 1)}
    more = " and ".join(counted(count, f"more {noun}") for noun, count in hidden.items() if count)
    rest = [f"... and {more}; --json and -o give them all."] if more else []
    closing = [*verdict(result, "plan"), *_sharing(len(result), int(shared.sum()))]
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


def _sharing(plans: int, pairs: int) -> list[str]:
    marked = ", marked *" if pairs else ""
    return [f"{all_share(plans, counted(pairs, 'pair'))}{marked}."] if plans > 1 else []
