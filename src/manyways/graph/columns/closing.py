"""Edges that are left out for the values in their columns."""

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
from manyways.graph.network import Network, Table
from manyways.graph.sources.ends import find_column
from manyways.input_warnings import warn

_TRUTH = {"true": 1, "false": 0}


class Values:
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
        """By edge. The same text counts, in any letter case; failing that, the same number."""
        word = _word(value)
        words = [word] if word in self._by_word else []
        if not words or not isinstance(value, str):
            words += [own for own in self.words if _number(own) == _number(word)]
        return np.isin(self._places, [place for own in words for place in self._by_word[own]])


def without(network: Network, columns: Mapping[str, Any]) -> Network:
    """Less the edges that hold any of the values. The rest keep their ids and keys."""
    closed = flags(network.num_edges)
    for name, given in columns.items():
        values = Values(network, name)
        if callable(given) or isinstance(given, Mapping):
            raise InputError(f"{name} must be a value or a list of values, not {quoted(given)}.")
        is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
        for value in [given] if is_one else given:
            closed |= (own := values.holding(value))
            if not own.any():
                warn(
                    f"No edge of {network.name} has {quoted(value)} in the column "
                    f"{quoted(values.name)}, so that closes none; it holds "
                    f"{listed(values.words, 12)}."
                )
    if not closed.any():
        return network
    table = network.table
    if table is None and network.input_ids is None:  # It lets weights by the old positions fit.
        table = Table(network.num_edges)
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
