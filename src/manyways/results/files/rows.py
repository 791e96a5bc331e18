"""A result as rows, one for each element of each solution. CSV and pandas share them."""

from collections.abc import Iterator
from copy import copy
from operator import add
from typing import Any

from manyways.graph.network import Network
from manyways.results.files.edge_values import Columns, values_of
from manyways.results.metadata import Metadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import Export, Solution, export_of


def header_of(result: Outcome) -> tuple[str, ...]:
    """The names of the columns."""
    return ("solution", "solution_weight", *exported(result[0], metadata_of(result)).header)


def rows_of(result: Outcome, columns: Columns | None = None) -> Iterator[tuple[Any, ...]]:
    """The rows, with None for an empty cell. An empty solution gets one, so that none is lost."""
    for number, solution in enumerate(result, 1):
        _, header, rows = exported(solution, metadata_of(result))
        if columns:
            rows = map(
                add, map(tuple, rows), zip(*values_of(solution, columns).values(), strict=True)
            )
        width = len(header) + len(columns or ())
        for row in list(rows) or [()]:
            yield (number, solution.weight, *row, *[None] * (width - len(row)))


def exported(solution: Solution, metadata: Metadata) -> Export:
    """What files hold of a solution of any shape."""
    solution = copy(solution)  # It keeps its labels once asked, and k lists may not fit in memory.
    if (own := export_of(solution)) is not None:
        return own
    elements = list(zip(solution.edge_ids.tolist(), solution.edges, strict=True))
    if metadata.network is None:
        return Export({}, ("element_id", "element"), elements)
    if metadata.shape is Shape.PAIRS:
        rows, columns = ([pair[side] for pair in solution.edges] for side in (0, 1))
        pairs = ((edge_id, *pair) for edge_id, pair in elements)
        return Export({"rows": rows, "columns": columns}, ("edge_id", "row", "column"), pairs)
    named = metadata.network.labels.names is not None
    header = ("step", "edge_id", "from", "to", "key", *(("from_name", "to_name") if named else ()))
    return Export({}, header, _edge_rows(elements, metadata.network))


def _edge_rows(elements: list[tuple[int, Any]], network: Network) -> Iterator[tuple[Any, ...]]:
    for step, (edge_id, (tail, head, *key)) in enumerate(elements, 1):
        yield (step, edge_id, tail, head, *(key or [None]), *node_names(network, [tail, head]))


def node_names(network: Network, nodes: list[Any]) -> list[str | None]:
    """The names of the nodes with these labels; nothing if the graph has no names."""
    names: Any = network.labels.names
    return [] if names is None else [names[network.labels.find(label)] for label in nodes]
