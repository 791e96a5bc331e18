"""A result as GeoJSON (RFC 7946), with one feature a solution."""

import warnings
from collections.abc import Iterator
from copy import copy
from typing import Any, TextIO

import numpy as np

from manyways.arrays import Flags, Floats
from manyways.errors import InputError, listed
from manyways.graph.geometry import edge_lines
from manyways.graph.graph import Graph, network_of
from manyways.graph.network import Network
from manyways.io.matrices.data import Points
from manyways.results.files.json_file import summary_of, write_object
from manyways.results.metadata import PointMetadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import Solution, network_edges

_AXES = (("lon", "lng", "long", "longitude"), ("lat", "latitude"))
# A GIS shows only properties, so each feature repeats these.
PROVEN = (
    "format", "problem", "objective", "measure", "best_weight", "value", "bound", "gap", "optimal",
    "exhausted",
)  # fmt: skip
_NEEDS = "GeoJSON needs longitudes and latitudes"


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
    axes = [[place for place, name in enumerate(names) if name in axis] for axis in _AXES]
    if any(len(axis) != 1 for axis in axes):
        raise InputError(
            f"{_NEEDS}; name one coordinate of {points.name} lon and one lat, or write .json or "
            ".csv."
        )
    places = points.values[:, [axes[0][0], axes[1][0]]].astype(np.float64)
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
        shapes = _points(result, places_of(metadata.points))
    else:
        network = metadata.graph
        known = _on_earth(places_of(network))
        assert network is not None
        ordered = metadata.shape is Shape.WALK
        if (note := _unplaced(result, network, known, ordered)) is not None:
            summary["notes"] = (*result.notes, note)
            warnings.warn(note, stacklevel=2)
        shapes = (_lines(copy(solution), network, known, ordered) for solution in result)
    proven = {name: summary[name] for name in PROVEN}
    features = (
        {
            "type": "Feature",
            "id": number,
            "properties": {"solution": number, "weight": solution.weight, **proven, **own},
            "geometry": geometry,
        }
        for number, (solution, (geometry, own)) in enumerate(zip(result, shapes, strict=True), 1)
    )
    write_object({"type": "FeatureCollection", **summary}, "features", features, stream)


def _points(result: Outcome, places: Floats) -> Iterator[tuple[Any, dict[str, Any]]]:
    for point in result:
        row = int(point.edge_ids[0])
        yield {"type": "Point", "coordinates": places[row]}, {"index": row, "label": point.nodes[0]}


def _unplaced(result: Outcome, network: Network, known: Flags, ordered: bool) -> str | None:
    if known.all():
        return None
    used = np.zeros(network.num_nodes, dtype=np.bool_)
    if ordered:  # The path from a node to itself has no edge to mark it.
        used[network.labels.find(result[0].nodes[0])] = True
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
    lines = edge_lines(network, edges[placed])
    if ordered:
        stops = np.array([network.labels.find(label) for label in solution.nodes])
        forward = (network.tails[edges] == stops[:-1])[placed]
        lines = [line if ahead else line[::-1] for line, ahead in zip(lines, forward, strict=True)]
        if lines and placed.all():
            lines = [_joined(lines)]
        elif len(edges) == 0 and known[stops[0]]:
            lines = [places_of(network)[stops[[0, 0]]]]
    parts = [part for line in lines for part in _cut_at_antimeridian(line)]
    own = {"edge_ids": solution.edge_ids, "unplaced_edge_ids": solution.edge_ids[~placed]}
    if ordered and len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}, own
    return {"type": "MultiLineString", "coordinates": parts} if parts else None, own


def _joined(lines: list[Floats]) -> Floats:
    """One line without repeated points, but with the two that a line needs."""
    points = np.concatenate(lines)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    return points if len(points) > 1 else points[[0, 0]]


def _cut_at_antimeridian(line: Floats) -> list[Floats]:
    """A step of more than 180 degrees goes the short way round, in two parts (section 3.1.9)."""
    parts, lead, start = [], line[:0], 0
    for step in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180).tolist():
        (x, y), (next_x, next_y) = line[step : step + 2]
        border = np.copysign(180.0, x)
        width = next_x + 2 * border - x
        latitude = y + (next_y - y) * ((border - x) / width if width else 0.0)
        parts.append(np.vstack([lead, line[start : step + 1], [border, latitude]]))
        lead, start = np.array([[-border, latitude]]), step + 1
    return [*parts, np.vstack([lead, line[start:]])] if parts else [line]
