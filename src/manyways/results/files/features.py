"""A result on a map, with one feature a solution.

GeoJSON (RFC 7946) is in degrees and needs no GIS library. A GeoPackage is in the graph's own
reference system, and is written through `layers.py`.
"""

import re
import warnings
from collections.abc import Iterator
from copy import copy
from itertools import count
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from manyways.arrays import Array, Flags, Floats, objects
from manyways.errors import InputError, listed, warn
from manyways.graph.columns.headings import LATITUDE, LONGITUDE
from manyways.graph.geometry import edge_lines, runs_against
from manyways.graph.graph import Graph, network_of
from manyways.graph.network import Network
from manyways.graph.systems import DEGREES, gis
from manyways.io.matrices.data import Points
from manyways.results.files import layers
from manyways.results.files.json_file import dumps, summary_of, write_object
from manyways.results.metadata import PointMetadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import Solution, network_edges
from manyways.words import agreeing

# A GIS shows only properties, so each feature repeats these fields of the summary.
_PROVEN = (
    "format", "problem", "objective", "measure", "best_weight", "value", "bound", "gap", "optimal",
    "exhausted",
)  # fmt: skip
_NEEDS = "GeoJSON needs longitudes and latitudes"
_CHUNK = 100  # solutions that are turned into features at a time


def places_of(subject: Any) -> Floats:
    """The longitude and latitude of each node or point of a solver's input, or an `InputError`."""
    if isinstance(subject, Points):
        return _point_places(subject)
    network = network_of(subject) if isinstance(subject, Graph) else subject
    if not isinstance(network, Network):
        raise InputError(f"{_NEEDS}, which only graphs and points have; write .json or .csv.")
    if network.coordinates is None or not network.geographic:
        has = "no coordinates" if network.coordinates is None else "other coordinates"
        raise InputError(
            f"{_NEEDS}, and {network.name} has {has}; give a table of nodes with the columns lon "
            "and lat (--nodes), or write .json or .csv."
        )
    return network.coordinates


def _point_places(points: Points) -> Floats:
    names = [] if points.columns is None else [str(name).strip().lower() for name in points.columns]
    x, y = (
        [place for place, name in enumerate(names) if re.fullmatch(axis, name)]
        for axis in (LONGITUDE, LATITUDE)
    )
    if len(x) != 1 or len(y) != 1:
        raise InputError(
            f"{_NEEDS}; name one coordinate of {points.name} lon and one lat, or write .json or "
            ".csv."
        )
    places = points.values[:, x + y].astype(np.float64)
    if not (known := _on_earth(places)).all():
        row = int(known.argmin())
        raise InputError(
            f"{_NEEDS}, and {points.name} has {listed(places[row])} in {points.row(row)}; give "
            "degrees within 180 and 90."
        )
    return places


def _on_earth(places: Floats) -> Flags:
    return np.asarray((np.abs(places) <= (180, 90)).all(axis=1))


def write_geojson(result: Outcome, stream: TextIO) -> None:
    """Write a feature collection. Edges that cannot be placed are listed, noted and warned of."""
    metadata, summary = metadata_of(result), summary_of(result)
    if isinstance(metadata, PointMetadata):
        places = places_of(metadata.points)
        shapes = (_point(point, places) for point in result)
    else:
        network = metadata.graph
        known = _on_earth(places_of(network))
        assert network is not None
        ordered = metadata.shape is Shape.WALK
        if (note := _unplaced(result, network, known, ordered)) is not None:
            summary["notes"] = (*result.notes, note)
            warnings.warn(note, stacklevel=2)
        shapes = (_lines(copy(solution), network, known, ordered) for solution in result)
    proven = {name: summary[name] for name in _PROVEN}
    features = (
        {
            "type": "Feature",
            "id": number,
            "properties": {"solution": number, "weight": solution.weight, **proven, **details},
            "geometry": geometry,
        }
        for number, solution, (geometry, details) in zip(count(1), result, shapes)
    )
    write_object({"type": "FeatureCollection", **summary}, "features", features, stream)


def _point(point: Solution, places: Floats) -> tuple[Any, dict[str, Any]]:
    row = int(point.edge_ids[0])
    return {"type": "Point", "coordinates": places[row]}, {"index": row, "label": point.nodes[0]}


def _unplaced(result: Outcome, network: Network, known: Flags, ordered: bool) -> str | None:
    if known.all():
        return None
    used = np.zeros(network.num_nodes, dtype=np.bool_)
    if ordered:  # The path from a node to itself has no edge to mark it.
        used[_start_of(result[0], network)] = True
    for solution in result:
        edges = network_edges(solution)
        used[network.tails[edges]] = used[network.heads[edges]] = True
    lost = np.flatnonzero(used & ~known)
    if len(lost) == 0:
        return None
    return (
        f"The map lacks the edges at nodes without longitude and latitude ({len(lost):,}: "
        f'{listed(network.labels.at(lost[:4]), 3)}); the property "unplaced_edge_ids" lists them.'
    )


def _lines(
    solution: Solution, network: Network, known: Flags, ordered: bool
) -> tuple[Any, dict[str, Any]]:
    """The geometry, and the properties that go with it."""
    edges = network_edges(solution)
    placed = known[network.tails[edges]] & known[network.heads[edges]]
    if ordered:
        start = _start_of(solution, network)
        lines = edge_lines(network, edges[placed], runs_against(network, edges, start)[placed])
        if lines and placed.all():
            lines = [_joined(lines)]
        elif len(edges) == 0 and known[start]:
            lines = [places_of(network)[[start, start]]]
    else:
        lines = edge_lines(network, edges[placed])
    parts = [part for line in lines for part in _cut_at_antimeridian(line)]
    ids = {"edge_ids": solution.edge_ids, "unplaced_edge_ids": solution.edge_ids[~placed]}
    if ordered and len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}, ids
    return {"type": "MultiLineString", "coordinates": parts} if parts else None, ids


def _start_of(walk: Solution, network: Network) -> int:
    return network.node(walk.nodes[0], "source")


def _joined(lines: list[Floats]) -> Floats:
    """One line without repeated points, but with the two that a line needs."""
    points = np.concatenate(lines)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    return points if len(points) > 1 else points[[0, 0]]


def _cut_at_antimeridian(line: Floats) -> list[Floats]:
    """Cut a line where it crosses longitude 180, the short way round (RFC 7946, 3.1.9)."""
    parts, lead, start = [], line[:0], 0
    for step in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180).tolist():
        (x, y), (next_x, next_y) = line[step : step + 2]
        border = np.copysign(180.0, x)
        width = next_x + 2 * border - x
        latitude = y + (next_y - y) * ((border - x) / width if width else 0.0)
        parts.append(np.vstack([lead, line[start : step + 1], [border, latitude]]))
        lead, start = np.array([[-border, latitude]]), step + 1
    return [*parts, np.vstack([lead, line[start:]])] if parts else [line]


def require_map(path: Path, subject: Any) -> None:
    """Refuse a solver's input that lies on no map."""
    if isinstance(subject, Points):
        places_of(subject)
    elif isinstance(subject, Graph | Network):
        layers.require_layer(path, network_of(subject))
    else:
        raise InputError("A GeoPackage holds only parts of graphs and points; write .json or .csv.")


def write_result_layer(result: Outcome, path: Path) -> None:
    """Write the whole GeoPackage, or leave `path` as it was."""
    metadata, summary = metadata_of(result), summary_of(result)
    network, about = metadata.graph, {"manyways_result": dumps(summary)}
    require_map(path, metadata.points if isinstance(metadata, PointMetadata) else network)
    crs = DEGREES if network is None else layers.system_of(network)
    kind = {Shape.POINTS: "Point", Shape.WALK: "LineString"}.get(metadata.shape, "MultiLineString")
    layers.write_geopackage(path, _chunks(result, summary), crs, "solutions", kind, about)


def _chunks(result: Outcome, summary: dict[str, Any]) -> Iterator[layers.FeatureChunk]:
    import polars as pl

    metadata, solutions, lost = metadata_of(result), list(result), 0
    proven = [
        pl.lit(summary[name], pl.Float64 if summary[name] is None else None).alias(name)
        for name in _PROVEN
    ]
    for start in range(0, len(solutions), _CHUNK):
        some = solutions[start : start + _CHUNK]
        leading = {
            "solution": np.arange(len(some)) + start + 1,
            "weight": [None if one.weight is None else float(one.weight) for one in some],
        }
        rows = pl.DataFrame(leading, schema_overrides={"weight": pl.Float64}).with_columns(proven)
        if isinstance(metadata, PointMetadata):
            index = np.array([one.edge_ids[0] for one in some])
            shapes = gis("shapely").points(places_of(metadata.points)[index])
            labels = pl.Series([str(one.nodes[0]) for one in some])
            yield rows.with_columns(index=index, label=labels), shapes
            continue
        assert metadata.graph is not None
        drawn = [_drawn(copy(one), metadata.graph, metadata.shape) for one in some]
        lost += sum(not is_complete for _, is_complete in drawn)
        ids = pl.Series([dumps(one.edge_ids) for one in some])
        yield rows.with_columns(edge_ids=ids), objects([shape for shape, _ in drawn])
    if lost:
        warn(
            f"{lost:,} of the solutions {agreeing(lost, 'has', 'have')} nodes without "
            "coordinates, and the geometry lacks edges or is empty; give every node a place."
        )


def _drawn(solution: Solution, network: Network, shape: Shape) -> tuple[Any, bool]:
    """The geometry, and whether it has all edges."""
    edges = network_edges(solution)
    if not len(edges):
        return None, True
    if shape is Shape.WALK:
        start = np.array([_start_of(solution, network)])
        (line,) = layers.lines_of(network, edges, np.array([len(edges)]), start)
        return line, line is not None
    shapely = gis("shapely")
    lines: Array = layers.lines_of(network, edges)
    placed = ~shapely.is_missing(lines)
    return shapely.multilinestrings(lines[placed]) if placed.any() else None, bool(placed.all())
