"""The graph of a GIS layer. Its nodes are the ids in two columns, or else the lines' end points."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints
from manyways.errors import InputError, listed, quoted, warn
from manyways.extras import is_instance
from manyways.graph.columns.cells import cell_numbers
from manyways.graph.columns.headings import bare_name, letters
from manyways.graph.columns.weights import default_column
from manyways.graph.labels import Labels
from manyways.graph.layers import lines
from manyways.graph.layers.lines import Layer, Parts
from manyways.graph.network import LazyColumns, Network, Table
from manyways.graph.reshape import components
from manyways.graph.sources.ends import END_NAMES, SHORT_END_NAMES, usual_ends
from manyways.graph.sources.frames import EndColumns, column_values, frame_columns, frame_network
from manyways.graph.sources.node_attributes import osmnx_units
from manyways.graph.systems import DEGREES, gis, in_space, is_on_earth, system, to_degrees
from manyways.words import counted

Builders = dict[str, Callable[[], Array]]

# Columns name nodes if they agree with the geometry for this share of the lines.
_FITTING = 0.8
# Up to this many lines may agree by chance with two columns that have no value in common.
_FEW = 10
# What adds up along a line, and is therefore divided among its parts.
_ADDITIVE = re.compile(
    r"(reverse|ab|ba)?(weight|(shape)?len(g|gth)?|dist(ance)?|.*(cost|time)|minutes|seconds"
    r"|duration|miles|km|met(er|re)s)(m|km|s|min)?(ab|ba)?"
)


def rows_network(frame: Any, ends: EndColumns = (None, None), tolerance: Any = None) -> Network:
    """The undirected graph of any data frame; see `follow_links`."""
    is_layer = is_instance(frame, "geopandas", "GeoDataFrame")
    if not is_layer or (shapes := getattr(frame, "geometry", None)) is None:
        require_no_tolerance(tolerance, "the table")
        return frame_network(frame, ends)
    crs = shapes.crs and shapes.crs.to_wkt()
    layer = Layer("the table", frame, np.array(shapes.array, dtype=object), crs, is_table=True)
    return layer_network(layer, ends, tolerance)


def require_no_tolerance(tolerance: Any, name: str) -> None:
    """Refuse a tolerance for a source that has no lines."""
    if tolerance is not None:
        raise InputError(
            f"tolerance joins the ends of lines, and {name} is no layer of lines; leave it out."
        )


def layer_network(layer: Layer, ends: EndColumns, tolerance: Any) -> Network:
    """The undirected graph whose edges are the lines. A `tolerance` rules out columns of nodes."""
    is_named = ends != (None, None)
    if tolerance is not None:
        is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
        if not (is_number and 0 <= float(tolerance) < 1e9):
            raise InputError(f"tolerance must be 0 or more metres, not {quoted(tolerance)}.")
        if is_named:
            raise InputError(
                "tolerance joins lines by their ends, and source_column and target_column by the "
                "ids of nodes; give one or the other."
            )
    frame, is_line = layer.frame, lines.are_lines(layer.shapes)
    every = frame_columns(frame, has_named_ends=True)
    attributes = {name: cells for name, cells in every.items() if str(cells.dtype) != "geometry"}
    usual = None if tolerance is not None else usual_ends(list(attributes))
    short = tolerance is None and usual_ends(list(attributes), SHORT_END_NAMES)
    is_sure = is_named or (_are_plain(usual) if usual else layer.is_table and bool(short))
    if layer.is_table and (is_named or usual or short) and not (len(is_line) and is_line.all()):
        is_sure = True
    else:
        lines.require_features(len(is_line), layer.name)
        lines.require_lines(layer, is_line)
    on_earth = is_on_earth(layer.crs)
    if on_earth and system(str(layer.crs)).equals(DEGREES, ignore_axis_order=True):
        layer = layer._replace(crs=DEGREES)
    try:
        parts = lines.parts_of(layer, is_line, on_earth)
    except InputError as error:
        if not (layer.is_table and is_sure):
            raise
        warn(f"{error} The lines are not used.")
        return frame_network(frame, ends, layer.name)
    network = None
    if is_sure:
        network = _by_ids(layer, parts, ends if is_named else (None, None), is_sure=True)
    elif tolerance is None:
        for pair in _candidates(list(attributes)):
            if (network := _by_ids(layer, parts, pair, is_sure=False)) is not None:
                break
    if network is None:
        network = _by_ends(layer, parts, attributes, on_earth, float(tolerance or 0))
    if network.coordinates is None or not on_earth:
        if "length" in network.units and network.spare_column is None:
            warn(
                f"There is no reference system in {layer.name}, so lengths and points are in the "
                "units of its coordinates; assign one, as with set_crs, for metres on the ground."
            )
        return replace(network, units={})
    places = to_degrees(network.coordinates, layer.crs)
    places[~np.isfinite(places)] = np.nan
    units = {**osmnx_units(network.columns), **network.units}
    return replace(network, coordinates=places, geographic=True, crs=layer.crs, units=units)


def _are_plain(pair: tuple[str, str]) -> bool:
    """Whether two headings surely name nodes, unlike "from_left" and "to_left" of house numbers."""
    return " ".join(map(bare_name, pair)) in END_NAMES or letters(pair[0]) == "anode"


def _candidates(names: list[str]) -> list[EndColumns]:
    """The pairs of columns that may hold nodes."""
    found = [usual_ends(names), usual_ends(names, (*SHORT_END_NAMES, "f t"))]
    found.append((names[0], names[1]) if len(names) > 1 else None)
    return list(dict.fromkeys(pair for pair in found if pair))


def _by_ids(layer: Layer, parts: Parts, ends: EndColumns, is_sure: bool) -> Network | None:
    """One edge a feature, between the ids in two columns.

    Unless the columns are sure to hold nodes, the answer is None if the geometry contradicts them.
    """
    try:
        network = frame_network(layer.frame, ends, layer.name)
    except InputError:
        if is_sure:
            raise
        return None
    shapes, rows = layer.shapes, np.unique(parts.row)
    first, last = parts.row.searchsorted(rows), parts.row.searchsorted(rows, "right") - 1
    tips = np.stack([parts.tips[first, 0], parts.tips[last, 1]], axis=1)
    if len(several := np.flatnonzero(last > first)):
        shapely, shapes = gis("shapely"), shapes.copy()
        merged = shapely.line_merge(shapes[rows[several]])
        is_one = shapely.get_num_geometries(merged) == 1
        shapes[rows[several[is_one]]] = merged[is_one]
        for side in (0, -1):
            points = shapely.get_point(merged[is_one], side)
            tips[several[is_one], side] = shapely.get_coordinates(points)
    places, fitting = lines.node_places(network, rows, tips)
    if not is_sure:
        # Columns whose values never repeat fit any lines, but join none.
        joined = network.num_nodes * _FITTING <= len(lines.distinct(tips.reshape(-1, 2))[1])
        is_chance = len(rows) <= _FEW and not np.isin(network.tails, network.heads).any()
        if fitting < _FITTING or not joined or is_chance or network.num_nodes == 2 * len(rows):
            return None
    elif len(rows) and fitting < _FITTING and ends == (None, None):
        assert network.table is not None
        warn(
            f"The columns {listed(network.table.ends)} of {layer.name} were taken for nodes, but "
            f"{1 - fitting:.0%} of the lines end elsewhere. Give tolerance=0 (--tolerance 0) to "
            "join lines by their ends, or source_column and target_column to keep this."
        )
    cells_of = network.columns.__getitem__
    columns: Builders = {name: partial(cells_of, name) for name in network.columns}
    lengths = np.bincount(parts.row, parts.lengths, len(shapes)).astype(np.float64)
    placed = replace(network, coordinates=places if len(rows) else None)
    all_drawn = len(rows) == len(shapes) > 0
    return _with_lines(placed, columns, shapes, lengths if all_drawn else None, layer.is_table)


def _with_lines(
    network: Network, columns: Builders, shapes: Array, lengths: Floats | None, is_table: bool
) -> Network:
    """Add "geometry", and "length": the default weight, unless there is one or this is a table."""
    network = replace(network, columns=LazyColumns(columns))
    if lengths is not None and "length" not in map(str.casefold, columns):
        spare = "length" if is_table or default_column(network) else None
        network = replace(network, units={"length": "m"}, spare_column=spare)
        columns = columns | {"length": lambda: lengths}
    return replace(network, columns=LazyColumns(columns | {"geometry": lambda: shapes}))


def _by_ends(
    layer: Layer, parts: Parts, attributes: dict[str, Any], on_earth: bool, tolerance: float
) -> Network:
    """One edge a line between junctions, which form where ends are within the tolerance."""
    nodes, places = lines.distinct(parts.tips.reshape(-1, 2))
    if tolerance:
        in_metres = in_space(to_degrees(places, layer.crs)) if on_earth else places
        group, first = lines.clusters(in_metres, tolerance, layer.name)
        nodes, places = group[nodes], places[first]
    tails, heads, row = nodes[0::2], nodes[1::2], parts.row
    shapes, lengths = parts.shapes, parts.lengths
    # A part continues the one before it if nothing else ends between them.
    goes_on = (row[1:] == row[:-1]) & (tails[1:] == heads[:-1])
    goes_on &= np.bincount(nodes)[tails[1:]] == 2
    if goes_on.any():
        begins = np.append(True, ~goes_on)
        shapes, lengths = _chained(shapes, begins), np.add.reduceat(lengths, np.flatnonzero(begins))
        kept = np.ones(len(places), np.bool_)
        kept[tails[~begins]] = False
        number, places, row = kept.cumsum() - 1, places[kept], row[begins]
        tails, heads = number[tails[begins]], number[heads[np.append(~goes_on, True)]]
    columns: Builders = {one: partial(column_values, attributes[one], one) for one in attributes}
    index = getattr(layer.frame, "index", None)
    if len(row) > len(layer.shapes):
        columns, index = _divided(layer, columns, row, lengths), None
    network = Network(
        Labels(range(len(places))), tails, heads, False,
        table=Table(len(row), index=index), name=layer.name, coordinates=places,
    )  # fmt: skip
    _warn_of_gaps(network, tolerance, " m" * on_earth)
    return _with_lines(network, columns, shapes, lengths, is_table=False)


def _chained(shapes: Array, begins: Flags) -> Array:
    """The lines with each one that `begins` does not mark joined to the line before it."""
    shapely = gis("shapely")
    points, part = shapely.get_coordinates(shapes, return_index=True)
    line = (begins.cumsum() - 1)[part]
    repeats = (np.diff(part) > 0) & (np.diff(line) == 0) & ~np.diff(points, axis=0).any(axis=1)
    kept = np.append(True, ~repeats)
    return shapely.linestrings(points[kept], indices=line[kept])


def _divided(layer: Layer, columns: Builders, row: Ints, lengths: Floats) -> Builders:
    """The columns by part, where features fall into several."""
    total, count = np.bincount(row, lengths)[row], np.bincount(row)
    share = np.divide(lengths, total, out=1 / count[row], where=total > 0)
    additive = [name for name in columns if _ADDITIVE.fullmatch(letters(name))]

    def by_part(name: str) -> Array:
        values = columns[name]()[row]
        if name not in additive:
            return values
        numbers = cell_numbers(values)
        shared = np.where(np.isinf(numbers) | (numbers < 0), 1, share) * numbers
        return np.where(np.isnan(numbers), values, shared)

    feature = "feature"
    while feature in columns:
        feature += "_"
    divided = f", except that {listed(additive)} is divided by length" if additive else ""
    warn(
        f"In {layer.name}, the parts of {counted(int((count > 1).sum()), 'feature')} do not form "
        f"one line between two junctions, first in {layer.feature(int((count > 1).argmax()))}. "
        f"Each part is an edge with its feature's values{divided}. Edge ids count the parts, and "
        f"the column {quoted(feature)} has the position of the feature."
    )
    return {name: partial(by_part, name) for name in columns} | {feature: lambda: row}


def _warn_of_gaps(network: Network, tolerance: float, unit: str) -> None:
    loose = int((np.bincount(np.append(network.tails, network.heads)) == 1).sum())
    pieces = int(components(network.num_nodes, network.tails, network.heads).max()) + 1
    if loose or pieces > 1:
        meet = f"lie within {tolerance:g}{unit}" if tolerance else "coincide"
        warn(
            f"The lines of {network.name} meet where their ends {meet}: that leaves "
            f"{counted(loose, 'loose end')} and {counted(pieces, 'connected piece')}. To close "
            f"gaps, give {'a larger ' * bool(tolerance)}tolerance= (--tolerance)."
        )
