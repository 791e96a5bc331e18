"""A result as a GeoPackage, with one feature a solution, in the graph's own system."""

from collections.abc import Iterator
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np

from manyways.arrays import Array, objects
from manyways.errors import InputError
from manyways.graph.graph import Graph, network_of
from manyways.graph.network import Network
from manyways.graph.systems import DEGREES, gis
from manyways.input_warnings import warn
from manyways.io.atomic import replacing
from manyways.io.matrices.data import Points
from manyways.results.files.geojson_file import PROVEN, places_of
from manyways.results.files.json_file import dumps, summary_of
from manyways.results.files.layers import (
    Chunk,
    lines_of,
    require_layer,
    system_of,
    write_geopackage,
)
from manyways.results.metadata import PointMetadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import Solution, network_edges
from manyways.words import agreeing

_LAYER = "solutions"
_CHUNK = 100


def require_map(path: Path, subject: Any) -> None:
    """Refuse a solver's input that lies on no map."""
    if isinstance(subject, Points):
        places_of(subject)
    elif isinstance(subject, Graph | Network):
        require_layer(path, network_of(subject))
    else:
        raise InputError("A GeoPackage holds only parts of graphs and points; write .json or .csv.")


def write_result_layer(result: Outcome, path: Path) -> None:
    """Write the whole file, or leave `path` as it was."""
    metadata, summary = metadata_of(result), summary_of(result)
    if isinstance(metadata, PointMetadata):
        crs: str | None = DEGREES
        kind = "Point"
        require_map(path, metadata.points)
    else:
        require_map(path, metadata.graph)
        assert metadata.graph is not None
        crs = system_of(metadata.graph)
        kind = "LineString" if metadata.shape is Shape.WALK else "MultiLineString"
    with replacing(path) as draft:
        about = {"manyways_result": dumps(summary)}
        write_geopackage(draft, _chunks(result, summary), crs, _LAYER, kind, about)


def _chunks(result: Outcome, summary: dict[str, Any]) -> Iterator[Chunk]:
    import polars as pl

    metadata, solutions, lost = metadata_of(result), list(result), 0
    proven = [
        pl.lit(summary[name], pl.Float64 if summary[name] is None else None).alias(name)
        for name in PROVEN
    ]
    for start in range(0, len(solutions), _CHUNK):
        some = solutions[start : start + _CHUNK]
        own = {
            "solution": np.arange(len(some)) + start + 1,
            "weight": [None if one.weight is None else float(one.weight) for one in some],
        }
        rows = pl.DataFrame(own, schema_overrides={"weight": pl.Float64}).with_columns(proven)
        if isinstance(metadata, PointMetadata):
            index = np.array([one.edge_ids[0] for one in some])
            shapes = gis("shapely").points(places_of(metadata.points)[index])
            labels = pl.Series([str(one.nodes[0]) for one in some])
            yield rows.with_columns(index=index, label=labels), shapes
            continue
        assert metadata.graph is not None
        drawn = [_drawn(copy(one), metadata.graph, metadata.shape) for one in some]
        lost += sum(not is_whole for _, is_whole in drawn)
        ids = pl.Series([dumps(one.edge_ids) for one in some])
        yield rows.with_columns(edge_ids=ids), objects([shape for shape, _ in drawn])
    if lost:
        warn(
            f"{lost:,} of the solutions {agreeing(lost, 'has', 'have')} nodes "
            "without coordinates, and the geometry lacks "
            "edges or is empty; give every node a place."
        )


def _drawn(solution: Solution, network: Network, shape: Shape) -> tuple[Any, bool]:
    """The geometry, and whether it has all edges."""
    edges = network_edges(solution)
    if not len(edges):
        return None, True
    if shape is Shape.WALK:
        start = np.array([network.labels.find(solution.nodes[0])])
        (line,) = lines_of(network, edges, np.array([len(edges)]), start)
        return line, line is not None
    shapely = gis("shapely")
    lines: Array = lines_of(network, edges)
    placed = ~shapely.is_missing(lines)
    return shapely.multilinestrings(lines[placed]) if placed.any() else None, bool(placed.all())
