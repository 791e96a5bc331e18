"""GIS layers of walks or edges, as GeoPackage or GeoJSON, in the network's own reference system.

Rows come in chunks of Polars tables and Shapely lines, since a batch may have millions.
"""

import json
import shutil
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from manyways.arrays import Array, Ints
from manyways.errors import InputError
from manyways.graph.columns.cells import cell_text
from manyways.graph.geometry import edge_points, runs_against
from manyways.graph.network import Network
from manyways.graph.systems import DEGREES, gis, is_on_earth, system, to_degrees
from manyways.io.atomic import replacing

if TYPE_CHECKING:
    import polars as pl

# Rows, and a Shapely geometry or None for each.
FeatureChunk: TypeAlias = "tuple[pl.DataFrame, Array]"

LAYER_FORMAT = 1


def require_layer(path: Path, network: Network) -> None:
    """Refuse, before any work is done, a layer that could not be written."""
    gis("shapely")
    if network.coordinates is None:
        raise InputError(
            f"{path.name} needs to know where the nodes lie, and {network.name} has no "
            "coordinates; give a table of nodes (--nodes), or write .csv."
        )
    if path.suffix.lower() == ".gpkg":
        gis("pyogrio.raw")
    elif not is_on_earth(system_of(network)):
        raise InputError(
            f"GeoJSON needs a known reference system, and {network.name} has none; give a table "
            "of nodes with the columns lon and lat (--nodes), or write .gpkg."
        )


def system_of(network: Network) -> str | None:
    """The reference system of what `lines_of` returns."""
    return network.crs or (DEGREES if network.geographic else None)


def lines_of(
    network: Network, edges: Ints, counts: Ints | None = None, starts: Ints | None = None
) -> Array:
    """A Shapely line for each walk, in the direction of travel.

    `edges` has the positions in `network` of all walks' edges in a row, and `counts` how many each
    walk has; by default one. `starts` has the node at which each begins; by default the tail of its
    first edge. A walk without edges, or with one that has no place, gets None.
    """
    edges = np.asarray(edges, np.int64)
    counts = np.ones(len(edges), np.int64) if counts is None else np.asarray(counts, np.int64)
    lines = np.full(len(counts), None, dtype=object)
    if not len(edges):
        return lines
    walk, first = np.arange(len(counts)).repeat(counts), (counts.cumsum() - counts).repeat(counts)
    starts = network.tails[edges[first]] if starts is None else np.asarray(starts)[walk]
    against = runs_against(network, edges, starts, first)
    points, sizes = edge_points(network, edges, against, in_crs=True)
    owner, joints = walk.repeat(sizes), sizes.cumsum()[:-1][walk[1:] == walk[:-1]]
    kept = ~np.isin(owner, owner[~np.isfinite(points).all(axis=1)])
    kept[joints] &= (points[joints] != points[joints - 1]).any(axis=1)
    if kept.any():
        gis("shapely").linestrings(points[kept], indices=owner[kept], out=lines)
    return lines


def write_layer(path: Path, chunks: Iterable[FeatureChunk], network: Network, layer: str) -> None:
    """Write the whole file, a chunk at a time, or leave `path` as it was.

    All chunks have the same columns; give an empty one for a layer without rows. Lists become
    JSON, which a GeoPackage holds as text.
    """
    require_layer(path, network)
    if path.suffix.lower() == ".gpkg":
        write_geopackage(path, chunks, system_of(network), layer, "LineString", {})
    else:
        _write_geojson(path, chunks, system_of(network) or DEGREES, layer)


def write_geopackage(
    path: Path,
    chunks: Iterable[FeatureChunk],
    crs: str | None,
    layer: str,
    geometry_type: str,
    about: Mapping[str, str],
) -> None:
    """Write a file with one layer, whose metadata include `about`."""
    raw, errors = gis("pyogrio.raw"), gis("pyogrio.errors")
    # pyogrio takes parts of some paths, such as a "!", for the names of archives.
    with replacing(path) as draft, TemporaryDirectory(prefix="manyways-") as folder:
        file = Path(folder, "layer.gpkg")
        for rows, shapes in chunks:
            fields, is_new = [_field(column) for column in rows], not file.exists()
            values, gaps = [field[0] for field in fields], [field[1] for field in fields]
            taken: set[str] = set()
            *names, fid, geom = (_unused(name, taken) for name in (*rows.columns, "fid", "geom"))
            creation = {
                "layer_metadata": {"manyways_format": str(LAYER_FORMAT), **about},
                "layer_options": {"FID": fid, "GEOMETRY_NAME": geom},
                "dataset_options": {"VERSION": "1.2"},  # Older GIS warn of later ones.
            }
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "'crs' was not provided")
                    raw.write(
                        str(file), gis("shapely").to_wkb(shapes), values, names, field_mask=gaps,
                        layer=layer, driver="GPKG", geometry_type=geometry_type, crs=crs,
                        append=not is_new, **(creation if is_new else {}),
                    )  # fmt: skip
            except (errors.DataSourceError, errors.DataLayerError) as error:
                raise OSError(str(error)) from None
        shutil.copyfile(file, draft)


def _unused(name: str, taken: set[str]) -> str:
    """The name, with underscores until it is not taken. SQLite ignores letter case."""
    while name.lower() in taken:
        name += "_"
    taken.add(name.lower())
    return name


def _field(column: "pl.Series") -> tuple[Array, Array | None]:
    """The values, and which are missing."""
    import polars as pl

    kind = column.dtype
    if kind.is_float():
        return column.cast(pl.Float64).to_numpy(), None
    if kind == pl.Boolean or (kind.is_integer() and kind not in (pl.UInt64, pl.Int128)):
        plain = column.fill_null(False) if kind == pl.Boolean else column.cast(int).fill_null(0)
        return plain.to_numpy(), column.is_null().to_numpy()
    return np.array([cell_text(cell) for cell in column.to_list()], dtype=object), None


def _write_geojson(path: Path, chunks: Iterable[FeatureChunk], crs: str, layer: str) -> None:
    """The reference system is named by its code, as GDAL does it. Without one, write degrees."""
    import polars as pl

    shapely, code = gis("shapely"), None if crs == DEGREES else system(crs).to_authority()
    head: dict[str, Any] = {"type": "FeatureCollection", "name": layer, "format": LAYER_FORMAT}
    if code is not None:
        urn = "urn:ogc:def:crs:{}::{}".format(*code)
        head["crs"] = {"type": "name", "properties": {"name": urn}}
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        stream.write(json.dumps(head)[:-1] + ', "features": [')
        comma = ""
        for rows, shapes in chunks:
            if code is None and crs != DEGREES:
                shapes = shapely.transform(shapes, lambda points: to_degrees(points, crs))
            plain = (pl.Series(c.name, _field(c)[0].tolist()) for c in rows if c.dtype == pl.Object)
            records = rows.with_columns(*plain).write_ndjson().split("\n")[:-1]
            for record, shape in zip(records, shapely.to_geojson(shapes), strict=True):
                members = f'"type":"Feature","properties":{record},"geometry":{shape or "null"}'
                stream.write(f"{comma}\n{{{members}}}")
                comma = ","
        stream.write("\n]}\n")
