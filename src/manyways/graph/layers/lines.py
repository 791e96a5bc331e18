"""The geometry of a GIS layer: its lines checked, split into parts, measured, and joined."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints
from manyways.errors import InputError
from manyways.graph.geometry import LINE, MULTILINE, RING
from manyways.graph.network import Network
from manyways.graph.reshape import components
from manyways.graph.systems import gis, ground_steps, to_degrees
from manyways.limits import MAX_FEATURES, MAX_VERTICES
from manyways.words import agreeing

# Lines are measured this many at a time, which bounds the memory for their points.
_CHUNK = 50_000
# A tolerance within which an end has more than this many others swallows entire streets.
_MOST_NEAR = 50
# A line ends at its node if it misses it by less than this share of the distance between its ends.
_MISS = 0.25


def numbered_feature(row: int) -> str:
    return f"feature {row} (counted from 0)"


class Layer(NamedTuple):
    """Features, as any source gives them."""

    name: str
    frame: Any  # the attributes, as a table of pandas or Polars
    shapes: Array  # a Shapely geometry or None for each
    crs: str | None
    feature: Callable[[int], str] = numbered_feature  # what messages call a row
    # A data frame or Parquet: with columns of nodes it is a table of edges, whatever its shapes.
    is_table: bool = False


class Parts(NamedTuple):
    """The single lines of which the features consist."""

    shapes: Array
    row: Ints  # the feature of each, ascending
    tips: Floats  # by part, its first and its last point, in the layer's system
    lengths: Floats


def require_features(count: int, name: str) -> None:
    """Refuse a layer that is past the limit."""
    if count > MAX_FEATURES:
        raise InputError(
            f"{name} has {count:,} features, and the limit is {MAX_FEATURES:,}; cut out the part "
            "that you need."
        )


def from_wkb(cells: Array) -> Array:
    """Shapely geometries from well-known binary, and None for an empty or damaged cell."""
    with np.errstate(invalid="ignore"):
        return gis("shapely").from_wkb(cells, on_invalid="ignore")


def are_lines(shapes: Array) -> Flags:
    """Which shapes are lines that have points."""
    shapely = gis("shapely")
    kinds = shapely.get_type_id(shapes)
    return np.isin(kinds, (LINE, RING, MULTILINE)) & ~shapely.is_empty(shapes)


def require_lines(layer: Layer, is_line: Flags) -> None:
    """Refuse the first feature that is no line."""
    if not len(is_line):
        raise InputError(f"{layer.name} has no features; choose a layer with lines.")
    if is_line.all():
        return
    row, others = int(is_line.argmin()), int((~is_line).sum()) - 1
    shape = layer.shapes[row]
    more = f", and {others:,} more {agreeing(others, 'is no line', 'are no lines')}" * bool(others)
    if shape is None or shape.is_empty:
        fault = f"has an empty or damaged geometry{more}; draw its line, or delete it"
    else:
        fault = f"is a {shape.geom_type}{more}; a graph needs a layer that has only lines"
    raise InputError(f"In {layer.name}, {layer.feature(row)} {fault}.")


def parts_of(layer: Layer, is_line: Flags, on_earth: bool) -> Parts:
    """The parts of the marked features. Lengths are metres `on_earth`, and else plain distances."""
    shapely, row = gis("shapely"), np.flatnonzero(is_line)
    shapes = layer.shapes[row]
    if (shapely.get_type_id(shapes) == MULTILINE).any():
        shapes, owner = shapely.get_parts(shapes, return_index=True)
        drawn = ~shapely.is_empty(shapes)
        shapes, row = shapes[drawn], row[owner[drawn]]
    counts = shapely.get_num_coordinates(shapes).astype(np.int64)
    if counts.sum() > MAX_VERTICES:
        raise InputError(
            f"{layer.name} has {counts.sum():,} vertices, and the limit is {MAX_VERTICES:,}; "
            "simplify its lines, or cut out the part that you need."
        )
    tips, lengths = np.empty((len(row), 2, 2)), np.empty(len(row))
    for start in range(0, len(row), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        points, last = shapely.get_coordinates(shapes[chunk]), counts[chunk].cumsum() - 1
        first = last - counts[chunk] + 1
        tips[chunk, 0], tips[chunk, 1] = points[first], points[last]
        places = to_degrees(points, layer.crs) if on_earth else points
        if not (within := np.abs(places) <= ((360, 90) if on_earth else 1e100)).all():
            point = int(within.all(axis=1).argmin())
            x, y = points[point]
            raise InputError(
                f"In {layer.name}, {layer.feature(int(row[start + last.searchsorted(point)]))} has "
                f"the point x {x:.10g}, y {y:.10g}, which is no place in the layer's reference "
                "system; assign the system that the coordinates are in."
            )
        inner = np.ones(len(points) - 1, np.bool_)
        inner[last[:-1]] = False
        if on_earth:
            steps = ground_steps(places, inner)
        else:
            steps = np.hypot(*np.diff(places, axis=0).T) * inner
        lengths[chunk] = np.add.reduceat(steps, first)
    return Parts(shapes, row, tips, lengths)


def distinct(points: Floats) -> tuple[Ints, Floats]:
    """For each point a number that equal points share, and the distinct points as they appear."""
    import polars as pl

    frame = pl.DataFrame({"x": points[:, 0] + 0.0, "y": points[:, 1] + 0.0}).with_row_index()
    first = frame.select(pl.col("index").min().over("x", "y")).to_series().to_numpy()
    is_first = first == np.arange(len(points))
    return (is_first.cumsum() - 1)[first], points[is_first]


def clusters(places: Floats, tolerance: float, name: str) -> tuple[Ints, Ints]:
    """Single-linkage clusters within the tolerance: that of each place, and the first of each."""
    from scipy.spatial import KDTree

    tree = KDTree(places, balanced_tree=False)
    sample = places[:: len(places) // 500 + 1]
    if tree.query_ball_point(sample, tolerance, return_length=True).mean() > _MOST_NEAR:
        raise InputError(
            f"A tolerance of {tolerance:g} joins each end of {name} to more than {_MOST_NEAR} "
            "others; give a smaller one, such as 0.5 for half a metre."
        )
    group = components(len(places), *tree.query_pairs(tolerance, output_type="ndarray").T)
    first = np.unique(group, return_index=True)[1]
    return first.argsort().argsort()[group], np.sort(first)


def node_places(network: Network, edges: Ints, tips: Floats) -> tuple[Floats, float]:
    """Where the ends of these edges' lines put the nodes, and the share of lines that then fit.

    A line may be drawn against its row. Its node is then the end that the node's other lines have.
    """
    nodes = np.column_stack([network.tails[edges], network.heads[edges]])
    places = np.full((network.num_nodes, 2), np.nan)
    places[nodes] = tips
    if np.array_equal(places[nodes], tips):
        return places, 1.0
    point = distinct(tips.reshape(-1, 2))[0].reshape(-1, 2)
    # Rows between the same nodes share both ends, and so have one vote together.
    once = np.unique(network.pairs(ordered=False)[edges], return_index=True)[1]
    codes = nodes[:, :, None] * (point.max() + 1) + point[:, None, :]
    known, votes = np.unique(codes[once], return_counts=True)
    at = known.searchsorted(codes).clip(max=len(known) - 1)
    score = votes[at] * (known[at] == codes)
    turned = score[:, 0, 1] + score[:, 1, 0] > score[:, 0, 0] + score[:, 1, 1]
    tips = np.where(turned[:, None, None], tips[:, ::-1], tips)
    places[nodes] = tips
    miss = np.abs(places[nodes] - tips).sum(axis=2).max(axis=1)
    return places, float((miss <= _MISS * np.abs(tips[:, 0] - tips[:, 1]).sum(axis=1)).mean())
