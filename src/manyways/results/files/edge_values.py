"""The graph's own columns, for the files that can carry them."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from manyways.arrays import Array
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.edge_table import plain_cell
from manyways.graph.network import Network
from manyways.results.solution import Solution, network_edges

Wanted: TypeAlias = bool | str | Iterable[str] | None
Columns: TypeAlias = Mapping[str, Array]


def chosen_columns(network: Network | None, wanted: Wanted) -> Columns:
    """The columns with these names, or for True all of them."""
    if wanted is None or wanted is False:
        return {}
    if network is None:
        raise InputError("Only a result on a graph has edge columns; leave out columns=.")
    if wanted is True:
        return dict(network.columns)
    names = [*wanted] if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    for name in names:
        if not isinstance(name, str) or name not in network.columns:
            known = (
                f"its columns are {listed(network.columns)}" if network.columns else "it has none"
            )
            raise InputError(f"{network.name} has no column {quoted(name)}; {known}.")
    return {name: network.columns[name] for name in names}


def values_of(solution: Solution, columns: Columns) -> dict[str, list[Any]]:
    """By column, a value for each of the solution's edges; None for an empty cell."""
    edges = network_edges(solution)
    return {name: [*map(plain_cell, values[edges].tolist())] for name, values in columns.items()}
