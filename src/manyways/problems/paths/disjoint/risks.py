"""Reads shared risk groups, such as ducts, from an edge column, and warns of misspellings."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Ints
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.cells import MISSING_IN_SHEET
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged

_NO_GROUP = MISSING_IN_SHEET - {"", "?"} | {"--", "<na>"}
_INTEGER = re.compile(r"-?\d+\.0")
_ITEM = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""")


class Risks(NamedTuple):
    """The groups of one column."""

    column: str
    names: list[str]
    of_edge: Ragged
    warning: str | None


def risks_in(network: Network, column: Any) -> Risks:
    """The groups of the column with this name, in any letter case if that leaves no choice."""
    if not isinstance(column, str):
        raise InputError(f"risks must be the name of an edge column, not {quoted(column)}.")
    alike = [name for name in network.columns if name.casefold() == column.strip().casefold()]
    if column not in network.columns and len(alike) != 1:
        choices = listed(network.columns, 30)
        remedy = f"its columns are {choices}" if choices else "it has no columns"
        raise InputError(f"There is no column {quoted(column)} in {network.name}; {remedy}.")
    name = column if column in network.columns else alike[0]
    return network.cached(("risks", name), lambda: _read(network, name))


def _read(network: Network, column: str) -> Risks:
    numbers: dict[str, int] = {}
    cells = network.columns[column].tolist()
    rows = [{numbers.setdefault(name, len(numbers)) for name in _names(cell)} for cell in cells]
    items = np.array([group for row in rows for group in sorted(row)], np.int64)
    of_edge = Ragged(np.cumsum([0, *map(len, rows)], dtype=np.int64), items)
    warning = _warning([*numbers], np.bincount(items), network.num_edges)
    if any(isinstance(cell, float) and cell % 1 > 0 for cell in cells):
        warning = "groups are numbers, so 1.1 and 1.10 are one; put a letter before each if not."
    warning = warning and f"In the column {quoted(column)}, {warning}"
    return Risks(column, [*numbers], of_edge, warning)


def _names(cell: Any) -> list[str]:
    """7, 7.0 and "7" are one group. A list that a file holds as text is a list."""
    if isinstance(cell, np.ndarray | np.generic):
        cell = cell.tolist()
    if isinstance(cell, bytes):
        cell = cell.decode(errors="backslashreplace")
    if isinstance(cell, str):
        parts = (part.strip() for part in _parts(cell.strip()))
        return [part[:-2] if _INTEGER.fullmatch(part) else part for part in parts if part]
    if isinstance(cell, Mapping):
        raise InputError(f"{quoted(cell)} is no risk group; give a name, or a list of names.")
    if isinstance(cell, set | frozenset):
        return sorted(_names([*cell]))
    if isinstance(cell, list | tuple):
        return [name for item in cell for name in _names(item)]
    if cell is None or str(cell) in ("nan", "<NA>", "NaT"):
        return []
    return [str(int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell)]


def _parts(text: str) -> list[str]:
    """Lists are spelt as by Python, NumPy, JSON or SQL."""
    if text[:1] + text[-1:] not in ("[]", "()", "{}"):
        return text.split(";")
    if re.fullmatch(r"[\d\s.-]*", text[1:-1]):
        return [item.rstrip(".") for item in text[1:-1].split()]
    items = ("".join(item) for item in _ITEM.findall(text[1:-1]))
    return [part for item in items for part in item.split(";")]


def _warning(names: list[str], sizes: Ints, edges: int) -> str | None:
    if not names:
        return "no edge has a risk group; name another column in risks."
    spelt: dict[str, str] = {}
    for name, size in zip(names, sizes.tolist(), strict=True):
        if name.casefold() in _NO_GROUP or (name in ("0", "-1", "False") and 2 * size > edges):
            return f"{quoted(name)} is taken for a risk group; leave the cell empty for none."
        if "," in name or "|" in name:
            return f"{quoted(name)} is taken for one risk group; put a semicolon between several."
        if (other := spelt.setdefault(name.casefold(), name)) != name:
            return (
                f"{quoted(other)} and {quoted(name)} are taken for two risk groups; spell them "
                "alike if they are one."
            )
    return None
