"""The tables behind --turns and --zones, with their usual headings. docs/cli.md describes them."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from manyways.errors import InputError, listed, quoted, warn
from manyways.graph.columns.cells import cell_number, cell_word
from manyways.graph.columns.headings import plain_name
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.tables.table import TextTable
from manyways.io.tables.table_file import open_grid
from manyways.io.texts.cells import is_number
from manyways.words import counted

_FROM, _TO = "(from|source|start)", "(to|target|end)"
_ROLES = f"({_FROM}|a|u)", "(via|through|at|node)", f"({_TO}|b|w)"
_NODES = [f"{role}(node)?(id)?" for role in _ROLES]
_EDGES = [f"({_FROM}|in)edge(id)?|edge(id)?1", f"({_TO}|out)edge(id)?|edge(id)?2"]
_EDGE_ID = "(edge|link|g)?id"
_COST = "(turn)?(cost|penalty|delay|weight)"
# Headings of refused layouts: they name links by foreign ids, and GMNS lists the allowed turns.
_FOREIGN = "[io]blinkid|viapath|path|(from|to)link(id)?"
_NODE = "node(id)?|id|label"
_ZONE = "(zone|centroid|taz)s?(id)?"
_MARKS = {
    "is(zone|centroid)|centroid": ("1", "true", "t", "yes", "y"),
    "(node)?type": ("centroid", "zone"),
}
_TURN_HEADERS = "name the columns from, via and to, or from_edge and to_edge, and perhaps cost"


def read_turns(path: Path, network: Network) -> tuple[list[tuple[Any, ...]], list[float]]:
    """The turns and their costs, as `Graph.with_turns` takes them."""
    table = _table(path, network.labels, [*_NODES, *_EDGES, _FOREIGN], _TURN_HEADERS)
    ends, cost = _turn_columns(table, network)
    turns = []
    for row, cells in enumerate(zip(*(table.columns[name] for name in ends), strict=True)):
        if len(ends) == 3:
            turns.append(tuple(_label(table, row, cell, network) for cell in cells))
        elif all(re.fullmatch(r"[0-9]{1,18}(\.0)?", cell) for cell in cells):
            turns.append(tuple(int(cell.removesuffix(".0")) for cell in cells))
        else:
            raise table.error(row, f"{listed(cells)} are not two edge ids, which count from 0.")
    return turns, [math.inf] * len(turns) if cost is None else _costs(table, cost)


def _turn_columns(table: TextTable, network: Network) -> tuple[list[str], str | None]:
    names, file = list(table.columns), table.text.name
    if not table.has_header:
        if len(names) not in (2, 3, 4):
            raise InputError(f"{file} has {counted(len(names), 'column')}; {_TURN_HEADERS}.")
        roles = ("from_edge, to_edge", "from, via, to", "from, via, to, cost")[len(names) - 2]
        warn(f"{file} has no header, and was read as {roles}; otherwise {_TURN_HEADERS}.")
        return names[:3], names[3] if names[3:] else None
    for patterns in (_EDGES, _NODES):
        ends = [name for pattern in patterns if (name := _named(table, pattern))]
        if len(ends) == len(patterns):
            break
    else:
        if any(re.fullmatch(_FOREIGN, plain_name(name)) for name in names):
            raise InputError(
                f"{file} names links by ids of their own, and may list the turns that are allowed, "
                f"as GMNS does. List those that are forbidden or priced, and {_TURN_HEADERS}."
            )
        raise InputError(f"{file} has the columns {listed(names)}; {_TURN_HEADERS}.")
    id_columns = [name for name in network.columns if re.fullmatch(_EDGE_ID, plain_name(name))]
    if len(ends) == 2 and id_columns:
        warn(
            f"The edge ids in {file} are taken as positions in {network.name}, from 0, and not as "
            f"values of its column {quoted(id_columns[0])}; otherwise name nodes: from, via and to."
        )
    cost = _named(table, _COST)
    others = [name for name in names if name not in ends and not re.search("id$", plain_name(name))]
    if cost is None and others:
        warn(
            f"Every turn in {file} is forbidden, whatever stands under {listed(others)}; name a "
            'column "cost" to price them.'
        )
    return ends, cost


def _costs(table: TextTable, name: str) -> list[float]:
    cells = table.columns[name]
    typed = table.typed({name: cells}, None)[name]
    costs = []
    for row, (cell, value) in enumerate(zip(cells, typed.tolist(), strict=True)):
        costs.append(float(cell_number(value)) if cell_word(cell) else math.inf)
        if not costs[-1] >= 0:
            problem = f"the cost is {quoted(cell)}; write 0 or more, or inf to forbid the turn."
            raise table.error(row, problem)
    return costs


def read_zones(path: Path, network: Network) -> list[Any]:
    """The nodes that a file lists, or those that a table of all nodes marks."""
    remedy = 'list the zones in a column "node"'
    table = _table(path, network.labels, [_NODE + "|nodes", _ZONE], remedy)
    names, file = list(table.columns), table.text.name
    column = names[0] if len(names) == 1 else _named(table, "node(id)?") or _named(table, _NODE)
    if (column := column or _named(table, _ZONE)) is None:
        raise InputError(f"{file} has {counted(len(names), 'column')}; {remedy}.")
    cells = table.columns[column].to_list()
    rows, reason = _marked(table, column)
    if reason is not None:
        warn(
            f"The zones are the {counted(len(rows), 'node')} of {file} {reason}; for others, give "
            "a file that lists only them."
        )
    zones = [_label(table, row, cells[row], network) for row in rows]
    if len(names) > 1 and len(set(zones)) == network.num_nodes:
        raise InputError(
            f"{file} would make a zone of every node; list only the zones, or mark them with 1 in "
            'a column "is_zone".'
        )
    return zones


def _marked(table: TextTable, column: str) -> tuple[list[int], str | None]:
    """The rows that stand for zones, and why these if they are not all."""
    nodes = [cell_word(cell) for cell in table.columns[column]]
    for pattern, words in _MARKS.items():
        if (name := _named(table, pattern)) is not None and name != column:
            rows = _where(cell_word(cell) in words for cell in table.columns[name])
            if rows or plain_name(name).startswith("is"):
                return rows, f"that the column {quoted(name)} marks"
    name = _named(table, _ZONE)
    if name is None or name == column:
        return list(range(len(nodes))), None
    zones = [cell_word(cell) for cell in table.columns[name]]
    rows = _where(zone not in ("", "0", "-1", "false", "no") for zone in zones)
    different = {zones[row] for row in rows}
    if len(different) == len(rows) or different <= {"1", "true", "yes"}:
        return rows, None if len(rows) == len(nodes) else f"that have a {quoted(name)}"
    # The column says in which zone each node lies, so a zone's own node is the one of its number.
    if rows := _where(node == zone for node, zone in zip(nodes, zones, strict=True)):
        return rows, f"whose {quoted(column)} equals their {quoted(name)}"
    raise InputError(
        f"{table.text.name} says in which zone each node lies, and not which nodes stand for "
        'zones; list only those, or mark them with 1 in a column "is_zone".'
    )


def _where(marks: Iterable[bool]) -> list[int]:
    return [row for row, is_marked in enumerate(marks) if is_marked]


def _table(path: Path, labels: Labels, patterns: list[str], remedy: str) -> TextTable:
    """The header is the first row with a known name, unless a row of nodes or numbers is above."""
    grid = open_grid(path)
    if not len(grid.lines):
        raise InputError(f"{grid.text.name} is empty; {remedy}.")
    for row, filled in enumerate(grid.filled):
        known = [cell for cell in filled if re.fullmatch("|".join(patterns), plain_name(cell))]
        is_data = all(labels.find(cell) is not None or is_number(cell) for cell in filled[:3])
        if grid.has_header or (known and not is_data):
            return grid.table(row + 1, grid.top[row])
        if is_data:
            break
    return grid.table(0)


def _named(table: TextTable, pattern: str) -> str | None:
    names = [name for name in table.columns if re.fullmatch(pattern, plain_name(name))]
    if names[1:]:
        raise InputError(f"{listed(names)} in {table.text.name} mean the same; keep one column.")
    return names[0] if names else None


def _label(table: TextTable, row: int, cell: str, network: Network) -> Any:
    if re.fullmatch(r"-?[0-9]+\.0", cell) and network.labels.find(cell) is None:
        cell = cell[:-2]
    try:
        return network.labels[network.node(network.labels.typed(cell), "node")]
    except InputError as error:
        raise table.error(row, f"t{str(error)[1:]}") from None
