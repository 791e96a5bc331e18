"""Networks from NetworkX, igraph, rustworkx, SciPy and data frames; none is imported here."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from manyways.arrays import Array, Ints, objects
from manyways.errors import InputError
from manyways.extras import is_instance
from manyways.graph.columns.weights import as_column
from manyways.graph.labels import Labels
from manyways.graph.layers.build import rows_network
from manyways.graph.network import ColumnViews, Network
from manyways.graph.sources.frames import is_frame
from manyways.graph.sources.links import follow_links
from manyways.graph.sources.node_attributes import NodeAttributes, with_points
from manyways.limits import require_size


def foreign_network(graph: Any) -> Network:
    """The network of another library's graph or of a SciPy sparse array."""
    if is_instance(graph, "networkx", "Graph"):
        return _from_networkx(graph)
    if is_instance(graph, "igraph", "Graph"):
        return _from_igraph(graph)
    if is_instance(graph, "rustworkx", "PyGraph", "PyDiGraph"):
        return _from_rustworkx(graph, is_instance(graph, "rustworkx", "PyDiGraph"))
    if is_sparse(graph):
        return _from_sparse(graph)
    if is_frame(graph):
        return follow_links(rows_network(graph), None)
    is_path = hasattr(graph, "__fspath__") or isinstance(graph, str)
    hint = "; open a file with read_graph" if is_path else ""
    raise InputError(
        "The graph must be a manyways.Graph, a NetworkX, igraph or rustworkx graph, a SciPy "
        f"sparse array or a data frame of edges, not {type(graph).__name__}{hint}."
    )


def is_sparse(value: Any) -> bool:
    """Whether this is a SciPy sparse array or matrix."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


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


def attribute_columns(rows: Sequence[Mapping[Any, Any]]) -> ColumnViews:
    """The columns of edges that have one dictionary of attributes each."""
    keys = dict.fromkeys(chain.from_iterable(rows))
    return _columns(keys, lambda key: [row.get(key) for row in rows])


def _columns(keys: Iterable[Any], fetch: Callable[[Any], Sequence[Any]]) -> ColumnViews:
    def column(key: Any) -> Array:
        return as_column(fetch(key), str(key))

    return ColumnViews({str(key): partial(column, key) for key in keys})


def _from_networkx(graph: Any) -> Network:
    """Labels and keys stay, and edges are in the order of `graph.edges`."""
    position = {label: node for node, label in enumerate(graph)}
    multi = graph.is_multigraph()
    # iter() spares NetworkX the pass over all edges that finding their number takes.
    edges = list(iter(graph.edges(keys=True, data=True) if multi else graph.edges(data=True)))
    tails, heads = (np.array([position[edge[at]] for edge in edges], np.int64) for at in (0, 1))
    columns = attribute_columns([edge[-1] for edge in edges])
    keys = objects(edge[2] for edge in edges) if multi else None
    network = Network(Labels(position), tails, heads, graph.is_directed(), columns, keys)
    nodes = NodeAttributes.of_rows([values for _, values in graph.nodes(data=True)])
    return with_points(network, nodes, graph.graph)


def _from_igraph(graph: Any) -> Network:
    """The vertices' names are the labels, if they tell all apart. Edges keep igraph's ids."""
    nodes = NodeAttributes(graph.vs.attributes(), graph.vs.get_attribute_values)
    labels = Labels(_vertex_names(graph) or range(graph.vcount()), nodes.names())
    columns = _columns(graph.es.attributes(), graph.es.get_attribute_values)
    network = Network(labels, *_ends(graph.get_edgelist()), graph.is_directed(), columns)
    return with_points(network, nodes, {key: graph[key] for key in graph.attributes()})


def _vertex_names(graph: Any) -> list[Any] | None:
    # `Graph.from_networkx` keeps NetworkX's labels in the first of these.
    for key in ("_nx_name", "name"):
        if key in graph.vs.attributes():
            names = graph.vs[key]
            with suppress(TypeError):
                if len(set(names) - {None}) == len(names):
                    return names
    return None


def _from_rustworkx(graph: Any, directed: bool) -> Network:
    """The indices are the labels, and edges are in the order of `graph.edge_list()`."""
    indices = np.array(graph.node_indices(), dtype=np.int64)  # They ascend, and may have holes.
    nodes = NodeAttributes.of_rows([_payload(value, "name") for value in graph.nodes()])
    tails, heads = (indices.searchsorted(end) for end in _ends(graph.edge_list()))
    columns = attribute_columns([_payload(value, "payload") for value in graph.edges()])
    network = Network(Labels(indices, nodes.names()), tails, heads, directed, columns)
    return with_points(network, nodes, graph.attrs)


def _payload(value: Any, key: str) -> Mapping[Any, Any]:
    """A rustworkx payload as attributes. A payload without attributes goes under `key`."""
    if value is None:
        return {}
    if isinstance(value, float | int | Number):
        return {"weight": value}
    if isinstance(value, Mapping):
        return value
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._asdict()
    return getattr(value, "__dict__", None) or {key: value}


def _ends(pairs: Iterable[tuple[int, int]]) -> tuple[Ints, Ints]:
    ends = np.fromiter(chain.from_iterable(pairs), np.int64)
    return ends[0::2], ends[1::2]
