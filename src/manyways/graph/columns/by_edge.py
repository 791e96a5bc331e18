"""Reads weights that users give edge by edge: a function, a dictionary, a Series or a sequence."""

import math
from collections.abc import Callable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, objects
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import BadCell, cell_number, cell_word
from manyways.graph.network import Network
from manyways.rounding import TOTAL_ERROR
from manyways.words import agreeing, counted

_MISSING = object()


class EdgeValues(NamedTuple):
    """One value for each edge of the network."""

    values: Array
    hidden: Flags | None = None  # the edges for which a function returned None
    warning: str | None = None


def require_count(values: Sized, needed: int, keyword: str, alternative: str = "") -> None:
    """Refuse a sequence of the wrong length."""
    if len(values) != needed:
        raise InputError(
            f"{keyword} has {counted(len(values), 'value')}, and {needed:,} {agreeing(needed)} "
            f"needed{alternative}."
        )


def position_warning(network: Network, keyword: str) -> str | None:
    """Warn if a sequence could be by row or by edge: as many rows are closed as run both ways."""
    ids, table = network.input_ids, network.table
    if ids is None or table is None or table.rows != len(ids) or np.diff(ids).all():
        return None
    return (
        f"{keyword} is taken as one value for each row of the input, although {network.name} has "
        "just as many edges; for values by edge, give a dictionary by (u, v) or (u, v, key)."
    )


def by_position(network: Network, values: Array, keyword: str) -> Array:
    """One value for each edge, from one for each row of the input or for each edge."""
    rows = network.num_edges if network.table is None else network.table.rows
    if network.input_ids is not None and network.table is not None and len(values) == rows:
        return values[network.input_ids]
    also = "" if rows == network.num_edges else f", or one for each of the {rows:,} rows"
    require_count(values, network.num_edges, keyword, also)
    return values


def by_sequence(network: Network, values: Array, keyword: str) -> EdgeValues:
    """`by_position`, with its warning."""
    values = by_position(network, values, keyword)
    return EdgeValues(values, warning=position_warning(network, keyword))


def by_mapping(network: Network, given: Mapping[Any, Any], keyword: str) -> Array:
    """Keys are (u, v), (u, v, key) or edge ids. (u, v) also stands for all parallel edges."""
    edges = np.arange(network.num_edges)
    if given and all(isinstance(key, int | np.integer) for key in given):
        values = [given.get(edge_id, _MISSING) for edge_id in network.user_ids(edges).tolist()]
    else:
        backward = np.zeros(len(edges), np.bool_) if network.backward is None else network.backward
        values = []
        for edge, (tail, head, *key) in enumerate(network.named_edges(edges)):
            forth, back = (
                given.get((*ends, *(key or [0])), given.get(ends, _MISSING))
                for ends in ((tail, head), (head, tail))
            )
            if forth is _MISSING and (backward[edge] or not network.directed):
                forth = back
            elif back is not _MISSING and not (network.directed or key):
                _require_symmetry(network, edge, forth, back, keyword)
            values.append(forth)
    return _complete(network, values, keyword)


def _complete(network: Network, values: list[Any], keyword: str) -> Array:
    for edge, value in enumerate(values):
        if value is _MISSING:
            raise InputError(
                f"{keyword} has no value for {network.describe_edge(edge)}; give one for each "
                "edge, under (u, v), (u, v, key) or its id."
            )
    return objects(values)


def by_series(network: Network, series: Any, values: Array, keyword: str) -> EdgeValues:
    """From a pandas Series: aligned by its index if that names edges or rows, else in its order."""
    index, row_index = series.index, None if network.table is None else network.table.index
    if row_index is not None and index.equals(row_index):
        return EdgeValues(by_position(network, values, keyword))
    if len(index) and all(isinstance(label, tuple) and len(label) in (2, 3) for label in index):
        named = network.named_edges(np.arange(network.num_edges))
        if [label[:2] for label in index] == [edge[:2] for edge in named] and not index.is_unique:
            return EdgeValues(values)
        pairs = {edge[:2] for edge in named}
        if any(label[:2] in pairs or label[1::-1] in pairs for label in index):
            return EdgeValues(by_mapping(network, _unique(index, values, keyword), keyword))
    if index.name in network.columns:
        given = _unique(index, values, keyword)
        found = [given.get(label, _MISSING) for label in network.columns[index.name].tolist()]
        return EdgeValues(_complete(network, found, keyword))
    is_plain = index.equals(type(series)(values).index)
    # An index 0, 1, ... with one entry an edge numbers the edges, though it covers the rows too.
    by_edge = is_plain and network.input_ids is not None and len(index) == network.num_edges
    if by_edge and (row_index is None or row_index.equals(index[: len(row_index)])):
        return by_sequence(network, values, keyword)
    if row_index is not None and index.is_unique and row_index.isin(index).all():
        return EdgeValues(by_position(network, values[index.get_indexer(row_index)], keyword))
    warning = None
    if not is_plain and index.isin(range(len(index))).all():
        warning = (
            f"{keyword} is taken in its own order, although its index numbers the edges in "
            "another; give series.sort_index() to follow the index, or series.to_numpy()."
        )
    return EdgeValues(by_position(network, values, keyword), warning=warning)


def _unique(index: Any, values: Array, keyword: str) -> dict[Any, Any]:
    if not index.is_unique:
        raise InputError(
            f"{keyword} has several values for {quoted(index[index.duplicated()][0])}; index "
            "parallel edges by (u, v, key), or give series.to_numpy() in the order of the edges."
        )
    return dict(zip(index, values.tolist(), strict=True))


def by_function(network: Network, function: Callable[..., Any], keyword: str) -> EdgeValues:
    """`function(u, v, data)` for each edge, as NetworkX calls it. None hides the edge."""
    edges = network.named_edges(np.arange(network.num_edges))
    data: list[Any] = [{} for _ in edges]
    for name, column in network.columns.items():
        for attributes, cell in zip(data, column.tolist(), strict=True):
            if cell is not None and not (isinstance(cell, BadCell) and not cell_word(cell)):
                attributes[name] = cell
    if network.keys is not None:
        bundles: dict[tuple[Any, Any], dict[Any, Any]] = {}
        for place, (tail, head, key) in enumerate(edges):
            data[place] = _Parallel(key, data[place], bundles.setdefault((tail, head), {}))
    values = [function(*edge[:2], attributes) for edge, attributes in zip(edges, data, strict=True)]
    for place, (tail, head, *_) in enumerate(() if network.directed else edges):
        try:
            back = function(head, tail, data[place])
        except LookupError:  # The function looks each edge up in one order only.
            continue
        _require_symmetry(network, place, values[place], back, keyword)
    hidden = np.array([value is None for value in values], dtype=np.bool_)
    closed = objects(math.inf if value is None else value for value in values)
    return EdgeValues(closed, hidden if hidden.any() else None)


class _Parallel(dict[Any, Any]):
    """`{key: attributes}`, as NetworkX passes for a multigraph, but of one edge at a time.

    The attributes can also be asked for directly, and those of a parallel edge by its key.
    """

    def __init__(self, key: Any, attributes: dict[str, Any], bundle: dict[Any, Any]) -> None:
        super().__init__({key: attributes})
        self._attributes, self._bundle = attributes, bundle
        bundle[key] = attributes

    def __missing__(self, name: Any) -> Any:
        return self._bundle[name] if name in self._bundle else self._attributes[name]

    def __contains__(self, name: object) -> bool:
        return name in self._bundle or name in self._attributes

    def get(self, name: Any, default: Any = None) -> Any:
        return self._bundle.get(name, self._attributes.get(name, default))


def _require_symmetry(network: Network, edge: int, forth: Any, back: Any, keyword: str) -> None:
    """Refuse an undirected edge whose two directions differ by more than rounding."""
    one, other = (math.inf if value is None else cell_number(value) for value in (forth, back))
    if not (math.isnan(one) or math.isclose(one, other, rel_tol=TOTAL_ERROR)):
        raise InputError(
            f"{keyword} is {quoted(forth)} for {network.describe_edge(edge)} and {quoted(back)} "
            f"the other way, but {network.name} is undirected; give a directed graph with an arc "
            "each way."
        )
