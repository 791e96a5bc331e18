"""Networks from the graphs of other libraries, none of which is imported here."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from manyways.arrays import Array, objects
from manyways.errors import InputError
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.weights import as_column
from manyways.limits import require_size


def foreign_network(graph: Any) -> Network:
    """The network of a NetworkX graph or a SciPy sparse array."""
    if _is_instance(graph, "networkx", "Graph"):
        return _from_networkx(graph)
    if is_sparse(graph):
        return _from_sparse(graph)
    hint = (
        "; open a file with read_graph"
        if hasattr(graph, "__fspath__") or isinstance(graph, str)
        else ""
    )
    raise InputError(
        "The graph must be a manyways.Graph, a NetworkX graph or a SciPy sparse array, not "
        f"{type(graph).__name__}{hint}."
    )


def is_sparse(value: Any) -> bool:
    """Whether this is a SciPy sparse array or matrix."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def _is_instance(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


class _Attributes(Mapping[str, Array]):
    """Columns drawn from one dictionary an edge, each only when it is asked for."""

    def __init__(self, rows: list[Mapping[Any, Any]]) -> None:
        self._rows = rows
        self._keys = {str(key): key for key in {key: None for row in rows for key in row}}

    def __getitem__(self, name: str) -> Array:
        key = self._keys[name]
        return as_column([row.get(key) for row in self._rows], name)

    def __contains__(self, name: object) -> bool:
        return name in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def _from_networkx(graph: Any) -> Network:
    position = {label: node for node, label in enumerate(graph)}
    multi = graph.is_multigraph()
    # iter() spares NetworkX the pass over all edges that finding their number takes.
    edges = list(iter(graph.edges(keys=True, data=True) if multi else graph.edges(data=True)))
    return Network(
        Labels(position),
        np.array([position[edge[0]] for edge in edges], dtype=np.int64),
        np.array([position[edge[1]] for edge in edges], dtype=np.int64),
        graph.is_directed(),
        _Attributes([edge[-1] for edge in edges]),
        keys=objects(edge[2] for edge in edges) if multi else None,
    )


def sparse_entries(matrix: Any) -> Any:
    """Every stored entry, a stored zero too. Repeated entries add up, as in SciPy."""
    entries, summed = matrix.tocoo(copy=True), matrix.tocoo(copy=True)
    summed.sum_duplicates()
    return summed if summed.nnz < entries.nnz else entries


def _from_sparse(matrix: Any) -> Network:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"A sparse array must be square to be a graph, not {matrix.shape}.")
    require_size(matrix.shape[0], matrix.nnz, "the sparse array")
    entries = sparse_entries(matrix)
    columns = {"weight": as_column(entries.data, "the sparse array")}
    return Network(Labels(range(matrix.shape[0])), entries.row, entries.col, True, columns)
