"""What the tables of all shapes share: the layout, the columns of figures, and the verdict."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from rich.table import Table

from manyways.arrays import Array
from manyways.cli.tables.overview import weight_hint
from manyways.cli.terminal import number, show
from manyways.errors import quoted
from manyways.results.figures import measures, percent, weight_unit
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import ends, found, other_objective, proof
from manyways.results.solution import Solution, network_edges
from manyways.words import counted, printable, short

_MOST_ROWS = 20
# How Rich lays out each kind of column.
_LAYOUTS: dict[str, dict[str, Any]] = {
    "text": {"overflow": "fold"},
    "figure": {"justify": "right", "no_wrap": True},
    "long figure": {"justify": "right", "overflow": "fold"},
}

# A column of the table after the figures: one text for each of the solutions shown.
Sketch: TypeAlias = Callable[[Sequence[Solution]], list[str]]


class Call(NamedTuple):
    """What a command knows and its result does not."""

    subject: str  # what was read, for the first line of a table that has no graph to describe
    keywords: dict[str, Any]  # those that the solver got
    points: Mapping[Any, str] = {}  # by label, the points that were typed for nodes


def table_of(columns: Iterable[tuple[str, str]], rows: Iterable[Sequence[str]]) -> Table:
    """A table without borders. Each column is a title and a key of `_LAYOUTS`."""
    table = Table(box=None, pad_edge=False)
    for title, layout in columns:
        table.add_column(title, **_LAYOUTS[layout])
    for row in rows:
        table.add_row(*row)
    return table


def show_result(
    result: Result, call: Call, sketches: Mapping[str, Sketch], closing: Sequence[str] = ()
) -> None:
    """Print what was solved, the first solutions, and what is proven about the set."""
    shown = result[:_MOST_ROWS]
    figures = _figures(result, shown)
    titles = dict.fromkeys(figures, "figure") | dict.fromkeys(sketches, "text")
    texts = [sketch(shown) for sketch in sketches.values()]
    table = table_of(titles.items(), zip(*figures.values(), *texts, strict=True))
    heading = _heading(result, call)
    hidden = len(result) - len(shown)
    rest = [f"... and {hidden:,} more; --json and -o give them all."] if hidden else []
    show(*map(printable, heading), "", table, *rest, "", *verdict(result), *closing)


def _heading(result: Result, call: Call) -> list[str]:
    """The lines on the graph, on where its weights came from, and on the ends of walks."""
    metadata = metadata_of(result)
    if (network := metadata.network) is None:
        return [call.subject]
    kind = "directed" if network.directed else "undirected"
    sizes = f"{counted(network.num_nodes, 'node')}, {counted(network.num_edges, 'edge')}"
    weight = metadata.weight_column or call.keywords.get("weight")
    weights = f"Weight: {_weight_source(1 if weight is None else weight)}"
    if weight is None:
        weights += weight_hint(network)
    if (diversity_weight := call.keywords.get("diversity_weight")) is not None:
        weights += f"; diversity weight: {_weight_source(diversity_weight)}"
    return [f"{network.name}: {kind}, {sizes}", weights, *ends(result, call.points)]


def short_label(label: object) -> str:
    """A label as a table shows it."""
    return short(label, 40, "...")


def _weight_source(weight: str | float) -> str:
    return f"column {quoted(weight)}" if isinstance(weight, str) else f"{number(weight)} per edge"


def _figures(result: Result, shown: Sequence[Solution]) -> dict[str, list[str]]:
    """The columns of numbers, by title."""
    metadata, best = metadata_of(result), result.best_weight
    weights = [solution.weight for solution in shown]
    columns = {"#": [str(row + 1) for row in range(len(shown))]}
    columns |= measures(metadata, shown)
    if weight_unit(metadata) is None:  # A terminal has room for all digits.
        columns["Weight"] = [number(weight) for weight in weights]
    if min(best, *weights) > 0 and (metadata.overlap or not all(isclose(w, best) for w in weights)):
        columns["Stretch"] = [f"{max(weight / best, best / weight):.3f}" for weight in weights]
    if metadata.overlap and (lengths := metadata.lengths) is not None and len(shown) > 1:
        shares = (
            max(_share(shown[row], above, lengths) for above in shown[:row])
            for row in range(1, len(shown))
        )
        columns["Shared"] = ["-", *map(percent, shares)]
    size = "Elements" if metadata.network is None else "Edges"
    columns[size] = [number(len(solution.edge_ids)) for solution in shown]
    return columns


def _share(one: Solution, other: Solution, lengths: Array) -> float:
    """The fraction of the shorter route that both use, which `max_share` limits."""
    both = np.intersect1d(network_edges(one), network_edges(other))
    shorter = min(one.weight, other.weight)
    return float(lengths[both].sum()) / shorter if shorter else 0.0


def verdict(result: Result, noun: str | None = None) -> list[str]:
    """The lines on what is proven about the set."""
    if len(result) == 1:
        return [found(result, noun)]
    return [f"{found(result, noun)} {proof(result)}", *other_objective(result)]
