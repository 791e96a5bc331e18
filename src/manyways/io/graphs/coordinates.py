"""The coordinates of nodes: from a table, a DIMACS or TNTP node file, or the edges' columns."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from manyways.arrays import Floats, Ints
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.cells import MISSING_NUMBER, BadCell
from manyways.graph.columns.headings import AXES, plain_name
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.io.tables import parquet, workbook
from manyways.io.tables.table import Grid, TextTable, read_grid
from manyways.io.tables.table_file import open_grid
from manyways.io.texts.cells import is_number
from manyways.io.texts.rows import word_rows
from manyways.io.texts.text import SPACES, ReadOptions, Text, read_text
from manyways.words import counted

_INDEX = "(unnamed)"
# What may stand around the name of an axis, as in "stop_lat" and "x_coord".
_AROUND = "(?:node|stop|point|pos|coord)?(?:{})(?:coord|coordinate|deg|degrees|dd|wgs84)?"
_NODE = re.compile(r"(node|vertex|osm|stop|station)?(id|name|label|no|number)?")
_ENDS = ("source|from|u|start|origin|1", "target|to|v|end|destination|dest|2")


class _NodeTable(NamedTuple):
    """A table, and which of its columns hold the coordinates."""

    table: TextTable
    x: str
    y: str
    unit: str  # "degrees", "microdegrees", "plane" or "unknown"
    headed: bool = True


def _read_node_table(path: Path, encoding: str | None) -> _NodeTable:
    """The rows of a DIMACS `.co` file, a TNTP node file, or any table."""
    if path.name.lower().endswith((".xls", *workbook.EXTENSIONS, *parquet.EXTENSIONS)):
        return _grid_nodes(open_grid(path))
    text = read_text(path, encoding)
    top = text.first_statement("cC#%")[1]
    if re.match(r"p\s+aux\s", top) or re.search(r"\.co(\.(gz|bz2|xz))?$", path.name.lower()):
        return _dimacs(text)
    if re.fullmatch(r"[^;,]+\s[^;,]+;", top):  # TNTP ends its rows with a semicolon.
        bare = re.sub(rb"(?m);[ \t]*$|^[~<].*", b"", text.data)
        return _grid_nodes(read_grid(Text(text.name, bare), SPACES))
    return _grid_nodes(read_grid(text))


def _grid_nodes(grid: Grid) -> _NodeTable:
    """The table in a grid of cells, whatever kind of file it came from."""
    name = grid.text.name
    if not len(grid.lines):
        raise InputError(f"{name} has no nodes; write node,lat,lon and then one node a line.")
    for row, head in enumerate(grid.top):
        for across, up, unit in AXES:
            x, y = (_named(head, axis) for axis in (across, up))
            if len(x) > 1 or len(y) > 1:
                problem = f"{listed(x if x[1:] else y)} name the same coordinate; keep one."
                raise grid.error(row, problem)
            if x and y:
                # The index that pandas writes without a name may be what names the nodes.
                table = grid.table(row + 1, [head[0] or _INDEX, *head[1:]])
                return _NodeTable(table, x[0], y[0], unit)
    filled = grid.filled[0]
    if len(filled) != 3 or not all(map(is_number, filled[1:])):
        raise InputError(
            f"{name} has no columns of coordinates among {listed(filled)}; name them lat and lon, "
            "or x and y."
        )
    table = grid.table(0)
    if len(table.columns) != 3:
        raise grid.error(0, "expected a node, x and y on every line.")
    _, across, up = table.columns
    return _NodeTable(table, across, up, "unknown", headed=False)


def _named(head: list[str], axis: str) -> list[str]:
    return [cell for cell in head if re.fullmatch(_AROUND.format(axis), plain_name(cell))]


def _dimacs(text: Text) -> _NodeTable:
    parts: list[pl.DataFrame] = []
    promised = None
    for rows in word_rows(text, "cC#%"):
        if not parts and rows["cells"][0][0] == "p":
            promised, rows = rows["cells"][0][-1], rows[1:]
        if not len(rows):
            continue
        cells = rows["cells"]
        if (wrong := (cells.list.len() != 4) | (cells.list.first() != "v")).any():
            row = wrong.arg_true()[0]
            found = quoted(" ".join(cells[row]))
            raise text.error(rows["line"][row], f'expected "v NODE X Y", not {found}.')
        fields = {name: cells.list.get(i) for i, name in enumerate(("node", "x", "y"), 1)}
        parts.append(pl.DataFrame({"line": rows["line"], **fields}))
    count = sum(map(len, parts))
    if not count:
        raise InputError(f'{text.name} has no line "v NODE X Y"; fetch the file again.')
    if promised not in (None, str(count)):
        raise InputError(
            f"{text.name} has {counted(count, 'node')}, and its header says {quoted(promised)}; "
            "fetch the file again if it is cut off."
        )
    rows = pl.concat(parts)
    columns = {name: rows[name] for name in ("node", "x", "y")}
    return _NodeTable(TextTable(text, SPACES, columns, rows["line"]), "x", "y", "microdegrees")


def with_coordinates(
    network: Network, path: str | os.PathLike[str] | None, options: ReadOptions
) -> Network:
    """The network with the coordinates in a file; without one, any that its edges carry."""
    if path is None:
        return network if network.coordinates is not None else _from_edges(network)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"nodes must be the name of a file, not {quoted(path)}.")
    found = _read_node_table(Path(path), options.encoding)
    table = found.table
    cells, nodes = _node_column(found, network)
    points, geographic = _in_unit(_points(found, options.decimal), found.unit)
    if found.unit == "degrees" and not geographic:
        row = int((np.abs(points) > (360, 90)).any(axis=1).argmax())
        raise table.error(
            row,
            f"{points[row, 1]:.10g},{points[row, 0]:.10g} is no latitude and longitude; swap the "
            "two columns' names, or name them x and y if they are not degrees.",
        )
    known = nodes >= 0
    places = np.full((network.num_nodes, 2), np.nan)
    places[nodes[known][::-1]] = points[known][::-1]
    same = np.isclose(places[nodes], points, rtol=0, atol=0, equal_nan=True).all(axis=1)
    if (differs := known & ~same).any():
        row = int(differs.argmax())
        raise table.error(row, f"{quoted(cells[row])} has other coordinates above; keep one row.")
    for note in _notes(found, cells, nodes, places, network):
        warnings.warn(note, stacklevel=3)
    # Nothing says in which system the file's points are, unless they are degrees.
    crs = network.crs if network.geographic and geographic else None
    return replace(network, coordinates=places, geographic=geographic, crs=crs)


def _notes(
    found: _NodeTable, cells: pl.Series, nodes: Ints, places: Floats, network: Network
) -> list[str]:
    name, notes = found.table.text.name, []
    if not found.headed:
        notes.append(f"{name} has no header, and was read as node, x or longitude, y or latitude.")
    if len(unknown := cells.filter(pl.Series(nodes < 0))):
        notes.append(
            f"{network.name} lacks {len(unknown):,} of the nodes in {name}: {listed(unknown, 3)}."
        )
    if len(twice := np.flatnonzero(np.bincount(nodes[nodes >= 0]) > 1)):
        shown = listed(network.labels.at(twice[:4]), 3)
        notes.append(f"{name} repeats {len(twice):,} of its nodes, in the same place: {shown}.")
    if len(lost := np.flatnonzero(np.isnan(places[:, 0]))):
        shown = listed(network.labels.at(lost[:4]), 3)
        notes.append(f"{name} has no coordinates for {len(lost):,} of the nodes: {shown}.")
    return notes


def _node_column(found: _NodeTable, network: Network) -> tuple[pl.Series, Ints]:
    """The cells that name nodes, and the node of each, or -1. A usual name for the column wins."""
    table = found.table
    others = [name for name in table.columns if name not in (found.x, found.y)]
    usual = [name for name in others if plain_name(name) and _NODE.fullmatch(plain_name(name))]
    # Any further column, such as a population, could match by accident.
    leading = [name for name in others if name != _INDEX][:1] + [_INDEX] * (_INDEX in others)
    for names in (usual, leading):
        matches = [(table.columns[n], _positions(table.columns[n], network.labels)) for n in names]
        best = max(matches, key=lambda match: len(np.unique(match[1][match[1] >= 0])), default=None)
        if best is not None and (best[1] >= 0).any():
            return best
    first = listed(network.labels.at(np.arange(min(network.num_nodes, 4))), 3)
    raise InputError(
        f"{table.text.name} names no node of {network.name}, whose nodes are {first}; put them in "
        'a column "node".'
    )


def _positions(cells: pl.Series, labels: Labels) -> Ints:
    values = labels.values
    if isinstance(values, range) or values.dtype != object:
        numbers = np.arange(values.start, values.stop) if isinstance(values, range) else values
        known = pl.Series(numbers)
        # A spreadsheet or pandas may have turned 7 into 7.0.
        cells = cells.str.strip_suffix(".0").cast(pl.Int64, strict=False)
    else:
        known = pl.Series([str(label) for label in values], dtype=pl.String)
    nodes = pl.DataFrame({"label": known}).with_row_index("node").unique("label", keep="first")
    rows = pl.DataFrame({"label": cells}).with_row_index("row").join(nodes, on="label")
    positions = np.full(len(cells), -1, dtype=np.int64)
    positions[rows["row"].to_numpy()] = rows["node"].to_numpy()
    return positions


def _points(found: _NodeTable, decimal: str | None) -> Floats:
    table = found.table
    columns = {name: table.columns[name] for name in (found.x, found.y)}
    if decimal is None and found.unit == "degrees":  # A comma in degrees can only be decimal.
        columns = {name: cells.str.replace(",", ".") for name, cells in columns.items()}
        decimal = "."
    typed = table.typed(columns, decimal)
    points = np.column_stack([_numbers(table, name, values) for name, values in typed.items()])
    points[np.isnan(points).any(axis=1)] = np.nan
    if np.isnan(points).all():
        raise InputError(f"{table.text.name} has no numbers under {listed(columns)}; fill them in.")
    return points


def _numbers(table: TextTable, name: str, values: np.ndarray) -> Floats:
    cells = table.columns[name]
    if values.dtype == object:
        values = np.array([np.nan if isinstance(v, BadCell | str) else v for v in values], float)
    is_gap = cells.str.to_lowercase().is_in([*MISSING_NUMBER]).to_numpy()
    if (wrong := ~(np.abs(values) < 1e100) & ~is_gap).any():
        row = int(wrong.argmax())
        problem = f"there is {quoted(cells[row])} in column {quoted(name)}; write a number."
        raise table.error(row, problem)
    return values.astype(np.float64)


def _in_unit(points: Floats, unit: str) -> tuple[Floats, bool]:
    """The points, in degrees if they are on the globe, and whether they are."""
    degrees = points / 1e6 if unit == "microdegrees" else points
    known = degrees[~np.isnan(degrees[:, 0])]
    if unit == "plane" or (np.abs(known) > (360, 90)).any():
        return points, False
    if unit == "microdegrees":  # Small numbers would lie in the sea off West Africa.
        return (degrees, True) if np.abs(known).max() > 1 else (points, False)
    # A drawing lies around its origin or has round numbers; a town is small and far from 0, 0.
    remote = np.abs(known).min(axis=0).max() > max(1, 2 * np.ptp(known, axis=0).max())
    return points, unit == "degrees" or bool(remote and (known != known.round(2)).any())


def _from_edges(network: Network) -> Network:
    """Take coordinates from edge columns such as from_lat and to_lon, or x1, y1, x2 and y2."""
    plain = {plain_name(name): name for name in network.columns}
    for across, up, unit in AXES:
        patterns = [f"({e})({a})|({a})({e})" for e in _ENDS for a in (across, up)]
        names = [name for p in patterns for key, name in plain.items() if re.fullmatch(p, key)]
        columns = [network.columns[name] for name in names]
        if len(names) != 4 or not network.num_edges or any(c.dtype == object for c in columns):
            continue
        points = np.vstack([np.column_stack(columns[:2]), np.column_stack(columns[2:])])
        nodes = np.concatenate([network.tails, network.heads])
        places = np.full((network.num_nodes, 2), np.nan)
        places[nodes] = points
        if (np.abs(points) < 1e100).all() and np.allclose(places[nodes], points, rtol=1e-6):
            places, geographic = _in_unit(places, unit)
            return replace(network, coordinates=places, geographic=geographic)
        warnings.warn(
            f"The columns {listed(names)} of {network.name} do not give each node one place, and "
            "are not used as coordinates.",
            stacklevel=4,
        )
    return network
