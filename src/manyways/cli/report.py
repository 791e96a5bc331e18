"""A result as a short table."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from rich.table import Table

from manyways.cli.terminal import counted, number, printable, show
from manyways.engine.result import Result, Solution, origin_of
from manyways.errors import quoted
from manyways.graph.network import Network

_MOST_ROWS = 20
_MOST_NODES = 12
_WAYPOINTS = 5
_MOST_LETTERS = 40

# The last column of the table: one text for each of the solutions shown.
Sketch: TypeAlias = Callable[[Sequence[Solution]], list[str]]


def show_result(result: Result, noun: str, sketch: Sketch, weights: str) -> None:
    """Print what was solved, the first solutions, and what is proven about the set."""
    shown = result[:_MOST_ROWS]
    table = Table(box=None, pad_edge=False)
    for title in ("#", "Weight", "Edges"):
        table.add_column(title, justify="right", no_wrap=True)
    table.add_column(noun.capitalize(), overflow="fold")
    for row, (solution, text) in enumerate(zip(shown, sketch(shown), strict=True), 1):
        table.add_row(str(row), number(solution.weight), number(len(solution.edge_ids)), text)
    network = origin_of(result).network
    heading = [] if network is None else [describe(network)]
    hidden = len(result) - len(shown)
    rest = [f"... and {hidden:,} more; --json and -o give them all."] if hidden else []
    show(*heading, printable(weights), "", table, *rest, "", *_verdict(result, noun))


def describe(network: Network) -> str:
    """The graph in one line."""
    kind = "directed" if network.directed else "undirected"
    sizes = f"{counted(network.num_nodes, 'node')}, {counted(network.num_edges, 'edge')}"
    return f"{printable(network.name)}: {kind}, {sizes}"


def describe_weights(result: Result, keywords: dict[str, Any]) -> str:
    """Where the weights came from, given the keywords of the call."""
    weight = origin_of(result).weight_column or keywords.get("weight")
    text = f"Weight: {_weight_source(1 if weight is None else weight)}"
    network = origin_of(result).network
    if weight is None and network is not None and network.columns:
        text += f" (--weight chooses a column, such as {quoted(next(iter(network.columns)))})"
    if keywords.get("diversity_weight") is not None:
        text += f"; diversity weight: {_weight_source(keywords['diversity_weight'])}"
    return text


def sketch_paths(paths: Sequence[Solution]) -> list[str]:
    """The nodes of each path. Of a long one, those that best tell it from the others."""
    visits = Counter(node for path in paths for node in path.nodes)
    texts = []
    for path in paths:
        stops = _waypoints([visits[node] for node in path.nodes])
        text = _label(path.nodes[0])
        for before, stop in pairwise(stops):
            if stop > before + 1:
                text += " ... "
            else:
                edge = path.edges[before]
                text += f" [{_label(edge[2])}]> " if len(edge) > 2 and edge[2] != 0 else " > "
            text += _label(path.nodes[stop])
        texts.append(text)
    return texts


def _waypoints(visits: list[int]) -> Sequence[int]:
    """Both ends, and the least visited position in each of a few equal pieces between them."""
    if len(visits) <= _MOST_NODES:
        return range(len(visits))
    borders = [1 + (len(visits) - 2) * piece // _WAYPOINTS for piece in range(_WAYPOINTS + 1)]
    rarest = [min(range(*piece), key=visits.__getitem__) for piece in pairwise(borders)]
    return [0, *rarest, len(visits) - 1]


def _label(label: object) -> str:
    text = printable(label)
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 3] + "..."


def _weight_source(weight: str | float) -> str:
    return f"column {quoted(weight)}" if isinstance(weight, str) else f"{number(weight)} per edge"


def _verdict(result: Result, noun: str) -> list[str]:
    found = counted(len(result), noun) + (", and no other exists" if result.exhausted else "")
    proof = "optimal" if result.optimal else f"bound {number(result.bound)}, gap {result.gap:.2%}"
    lines = [f"{found}. Diversity {number(result.diversity)} ({proof})."]
    if len(result) > 1:
        lines.append(f"The closest two differ by {number(result.min_distance)}.")
    return lines
