"""`Graph.without`: leaving out the edges that have given values in given columns."""

import ast
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from manyways.arrays import Array, Flags, flags
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.cells import BadCell, cell_number
from manyways.graph.columns.headings import find_column
from manyways.graph.network import Network, Table
from manyways.input_warnings import warn

_TRUTH = {"true": 1, "false": 0}


class ColumnValues:
    """Finds the cells of a column that hold a value, alone or in a list."""

    def __init__(self, network: Network, name: str) -> None:
        if not network.columns:
            raise InputError(f"There is no column {quoted(name)} in {network.name}; it has none.")
        self.name = find_column(network.columns, name, network.name)
        cells, self._places = _distinct(network.columns[self.name])
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for place, cell in enumerate(cells):
            for member in _members(cell):
                self._by_word[_word(member)].append(place)
        self.words = list(self._by_word)

    def holding(self, value: Any) -> Flags:
        """By edge, whether it has the value: as text in any letter case, or else as a number."""
        word = _word(value)
        words = [word] if word in self._by_word else []
        if not words or not isinstance(value, str):
            words += [known for known in self.words if _number(known) == _number(word)]
        return np.isin(self._places, [place for known in words for place in self._by_word[known]])


def without(network: Network, columns: Mapping[str, Any]) -> Network:
    """The network less the edges that hold any of the values. The rest keep their ids and keys."""
    closed = flags(network.num_edges)
    for name, given in columns.items():
        values = ColumnValues(network, name)
        if callable(given) or isinstance(given, Mapping):
            raise InputError(f"{name} must be a value or a list of values, not {quoted(given)}.")
        is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
        for value in [given] if is_one else given:
            closed |= (holding := values.holding(value))
            if not holding.any():
                warn(
                    f"No edge of {network.name} has {quoted(value)} in the column "
                    f"{quoted(values.name)}, so that closes none; it holds "
                    f"{listed(values.words, 12)}."
                )
    if not closed.any():
        return network
    table = network.table
    if table is None and network.input_ids is None:
        table = Table(network.num_edges)  # Weights may then have one value for each old edge.
    keyed = replace(network, keys=network.edge_keys(), table=table)
    return keyed.with_edges(np.flatnonzero(~closed))


def _distinct(column: Array) -> tuple[list[Any], Array]:
    if column.dtype != object:
        values, places = np.unique(column, return_inverse=True)
        return values.tolist(), places
    seen: dict[str, tuple[int, Any]] = {}
    found = [seen.setdefault(repr(cell), (len(seen), cell))[0] for cell in column]
    return [cell for _, cell in seen.values()], np.array(found, dtype=np.int64)


def _members(cell: Any) -> list[Any]:
    """The cell, and what it lists: OSMnx joins the values of merged ways, in files as text."""
    inner = cell = cell.text if isinstance(cell, BadCell) else cell
    if isinstance(cell, str) and cell.startswith("[") and cell.endswith("]"):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            inner = ast.literal_eval(cell)
    return [*inner, cell] if isinstance(inner, list | tuple | set | np.ndarray) else [cell]


def _word(value: Any) -> str:
    is_gap = value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>"))
    return "" if is_gap else str(value).strip().casefold()


def _number(word: str) -> float:
    return _TRUTH[word] if word in _TRUTH else cell_number(word)
