"""The lines that edges and walks follow on a map, from the column "geometry" or the nodes."""

import re
import sys
from typing import Any

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints
from manyways.graph.network import Network
from manyways.graph.systems import to_degrees

_LINE = re.compile(r"\s*(?:MULTI)?LINESTRING\s*[ZM]*\s*\((.+)\)\s*", re.IGNORECASE | re.DOTALL)
# Shapely's numbers for the kinds of geometry.
LINE, RING, MULTILINE = 1, 2, 5
# How far a line may miss its nodes, beyond their own distance: about a kilometre on the globe, and
# in a plane, whose unit is not known, a share of its length.
_MISS_DEGREES, _MISS_SHARE = 0.01, 0.1


def runs_against(network: Network, edges: Ints, starts: Ints | int, first: Ints | int = 0) -> Flags:
    """By edge of a walk from the node `starts`: whether the walk takes it from head to tail.

    For several walks in a row, give by edge its walk's start and the position of its first edge.
    """
    tails, heads = network.tails[edges], network.heads[edges]
    # Each edge swaps one of its ends for the other, so a running exclusive or follows the walk.
    swaps = np.append(0, np.bitwise_xor.accumulate(tails ^ heads))
    return (starts ^ swaps[:-1] ^ swaps[first]) != tails


def edge_lines(network: Network, edges: Ints, against: Flags | None = None) -> list[Floats]:
    """`edge_points` with an array for each edge, in the units of the nodes' coordinates."""
    points, counts = edge_points(network, edges, against)
    stops = counts.cumsum().tolist()
    return [points[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]


def edge_points(
    network: Network, edges: Ints, against: Flags | None = None, in_crs: bool = False
) -> tuple[Floats, Ints]:
    """The points of all these edges in a row, and how many each has.

    An edge follows its value in the column "geometry", which is WKT text or a Shapely line, and is
    otherwise straight. It runs from its tail, unless `against` marks it. With `in_crs` the points
    are in the reference system `network.crs`.
    """
    assert network.coordinates is not None
    crs = network.crs if network.geographic else None
    ends = network.coordinates[np.column_stack([network.tails[edges], network.heads[edges]])]
    shapes = network.columns.get("geometry")
    points, counts = np.zeros((0, 2)), np.zeros(len(edges), np.int64)
    if shapes is not None:
        points, counts = _points(shapes[edges])
    first, shaped = counts.cumsum() - counts, np.flatnonzero(counts > 1)
    points = points if in_crs else to_degrees(points, crs)
    tips = points[np.column_stack([first, first + counts - 1])[shaped].ravel()]
    tips = (to_degrees(tips, crs) if in_crs else tips).reshape(-1, 2, 2)
    forth, back = (np.abs(order - ends[shaped]).sum(axis=(1, 2)) for order in (tips, tips[:, ::-1]))
    turned, straight = np.zeros(len(edges), np.bool_), counts < 2
    turned[shaped] = back < forth
    if crs is None and len(shaped):
        miss = np.zeros(len(edges))
        miss[shaped] = np.minimum(forth, back)
        straight |= _in_other_units(points, counts, ends, miss, network.geographic)
    spare = to_degrees(ends[straight].reshape(-1, 2), crs if in_crs else None, inverse=True)
    first[straight], counts[straight] = len(points) + np.arange(0, len(spare), 2), 2
    turned &= ~straight
    turned ^= False if against is None else against
    step = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    step = np.where(turned.repeat(counts), (counts - 1).repeat(counts) - step, step)
    return np.concatenate([points, spare])[first.repeat(counts) + step], counts


def _points(shapes: Array) -> tuple[Floats, Ints]:
    """The points of the lines in a row, and their counts: 0 for what is no line."""
    shapely = sys.modules.get("shapely")
    if shapely is not None and shapes.dtype == object and shapely.is_valid_input(shapes).all():
        is_line = np.isin(shapely.get_type_id(shapes), (LINE, RING, MULTILINE))
        points = shapely.get_coordinates(shapes[is_line])
        if np.isfinite(points).all():
            return points, (shapely.get_num_coordinates(shapes) * is_line).astype(np.int64)
    lines = [_parsed(shape) for shape in shapes.tolist()]
    return np.concatenate([np.zeros((0, 2)), *lines]), np.array([*map(len, lines)], np.int64)


def _parsed(shape: Any) -> Floats:
    match = _LINE.fullmatch(getattr(shape, "wkt", shape if isinstance(shape, str) else ""))
    pairs = re.sub("[()]", " ", match[1]).split(",") if match else []
    try:
        points = np.array([pair.split()[:2] for pair in pairs], dtype=np.float64)
    except ValueError:
        return np.zeros((0, 2))
    return points if points.shape[1:] == (2,) and np.isfinite(points).all() else np.zeros((0, 2))


def _in_other_units(
    points: Floats, counts: Ints, ends: Floats, miss: Floats, geographic: bool
) -> Flags:
    """Which lines miss their nodes by too much to be in the same units."""
    line = np.arange(len(counts)).repeat(counts)
    steps = np.abs(np.diff(points, axis=0)).sum(axis=1) * (line[1:] == line[:-1])
    length = np.bincount(line[1:], steps, len(counts))
    span = np.abs(ends[:, 0] - ends[:, 1]).sum(axis=1)
    wrong = miss > np.fmin(length, span + (_MISS_DEGREES if geographic else _MISS_SHARE * length))
    if geographic:
        wrong[line[(np.abs(points) > (180, 90)).any(axis=1)]] = True
    return wrong
