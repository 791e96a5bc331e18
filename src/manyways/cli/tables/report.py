"""A result as a short table."""

from collections.abc import Callable, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from rich.table import Table

from manyways.arrays import Array
from manyways.cli.tables.columns import weight_hint
from manyways.cli.terminal import counted, number, printable, show
from manyways.errors import quoted
from manyways.graph.network import Network
from manyways.results.figures import measures, percent, weight_unit
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import ends, found, other_objective, proof
from manyways.results.solution import Solution, network_edges

_MOST_ROWS = 20
_MOST_LETTERS = 40

# A column of the table after the figures: one text for each of the solutions shown.
Sketch: TypeAlias = Callable[[Sequence[Solution]], list[str]]


class Call(NamedTuple):
    """What a command knows and its result does not."""

    subject: str  # what was read, for the first line of a table that has no graph to describe
    keywords: dict[str, Any]  # those that the solver got
    points: Mapping[Any, str] = {}  # by label, the points that were typed for nodes


def show_result(
    result: Result, call: Call, sketches: Mapping[str, Sketch], closing: Sequence[str] = ()
) -> None:
    """Print what was solved, the first solutions, and what is proven about the set."""
    shown = result[:_MOST_ROWS]
    table = Table(box=None, pad_edge=False)
    figures = _figures(result, shown)
    for title in figures:
        table.add_column(title, justify="right", no_wrap=True)
    for title in sketches:
        table.add_column(title, overflow="fold")
    texts = [sketch(shown) for sketch in sketches.values()]
    for row in zip(*figures.values(), *texts, strict=True):
        table.add_row(*row)
    network = metadata_of(result).network
    heading = [call.subject]
    if network is not None:
        heading = [describe(network), describe_weights(result, call.keywords)]
        heading += ends(result, call.points)
    hidden = len(result) - len(shown)
    rest = [f"... and {hidden:,} more; --json and -o give them all."] if hidden else []
    show(*map(printable, heading), "", table, *rest, "", *verdict(result), *closing)


def describe(network: Network) -> str:
    """The graph in one line."""
    kind = "directed" if network.directed else "undirected"
    sizes = f"{counted(network.num_nodes, 'node')}, {counted(network.num_edges, 'edge')}"
    return f"{printable(network.name)}: {kind}, {sizes}"


def describe_weights(result: Result, keywords: dict[str, Any]) -> str:
    """Where the weights came from, given the keywords of the call."""
    weight = metadata_of(result).weight_column or keywords.get("weight")
    text = f"Weight: {_weight_source(1 if weight is None else weight)}"
    network = metadata_of(result).network
    if weight is None and network is not None:
        text += weight_hint(network)
    if keywords.get("diversity_weight") is not None:
        text += f"; diversity weight: {_weight_source(keywords['diversity_weight'])}"
    return text


def short_label(label: object) -> str:
    """A label as a table shows it."""
    text = printable(label)
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 3] + "..."


def node_namer(result: Result) -> Callable[[Any], str]:
    """From a node's label to its text in a table: its name, where the file gives one."""
    network = metadata_of(result).network
    if network is None:
        return short_label
    return lambda label: short_label(network.labels.shown(label))


def _weight_source(weight: str | float) -> str:
    return f"column {quoted(weight)}" if isinstance(weight, str) else f"{number(weight)} per edge"


def _figures(result: Result, shown: Sequence[Solution]) -> dict[str, list[str]]:
    """The columns of numbers, by title."""
    metadata, best = metadata_of(result), result.best_weight
    weights = [solution.weight for solution in shown]
    columns = {"#": [str(row + 1) for row in range(len(shown))]}
    columns |= measures(metadata, shown)
    if weight_unit(metadata) is None:  # A terminal has room for all digits.
        columns["Weight"] = [number(own) for own in weights]
    if min(best, *weights) > 0 and (metadata.overlap or not all(isclose(w, best) for w in weights)):
        columns["Stretch"] = [f"{max(own / best, best / own):.3f}" for own in weights]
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
