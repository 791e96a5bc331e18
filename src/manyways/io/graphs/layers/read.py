"""From a file's layer to its graph, for all GIS formats; and the reader of (Geo)Parquet."""

import json
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import polars as pl

from manyways.arrays import objects
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import cell_text
from manyways.graph.layers.build import layer_network, require_no_tolerance
from manyways.graph.layers.lines import Layer, from_wkb
from manyways.graph.network import Network
from manyways.graph.sources.ends import usual_ends
from manyways.graph.sources.frames import frame_network
from manyways.graph.systems import DEGREES
from manyways.io.tables import parquet
from manyways.io.tables.delimited import stated_direction
from manyways.io.tables.table import refusing_damage
from manyways.io.texts.text import ReadOptions, shown_name


def layer_graph(layer: Layer, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the layer says if it is directed."""
    directed = _direction(layer.frame, layer.name)
    network = layer_network(layer, options.ends, options.tolerance)
    return replace(network, directed=bool(directed)), directed is not None


def _direction(frame: pl.DataFrame, name: str) -> bool | None:
    texts = frame.select(pl.col(pl.String, pl.Categorical, pl.Enum))
    return stated_direction(texts.to_dict(), name)


def read_parquet(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """As `layer_graph`. The file is a plain table of edges unless its metadata name a geometry."""
    name = shown_name(path)
    require_no_layer(name, options.layer)
    with refusing_damage(name, "a Parquet file"), path.open("rb") as file:
        about = json.loads(pl.read_parquet_metadata(file).get("geo", "{}"))
        column = about.get("primary_column")
        about = about["columns"][column] if column else {}
        # Without the key the system is that of degrees, and with null it is unknown.
        crs = about.get("crs", DEGREES)
        is_wkb = about.get("encoding") == "WKB"
    frame = parquet.parquet_frame(path)
    has_ends = any(options.ends) or usual_ends(frame.columns)
    is_readable = is_wkb and find_spec("shapely") and find_spec("pyproj")
    if column not in frame.columns or (has_ends and not is_readable and options.tolerance is None):
        require_no_tolerance(options.tolerance, name)
        directed = _direction(frame, name)
        network = frame_network(frame, options.ends, name)
        return replace(network, directed=bool(directed)), directed is not None
    if not is_wkb:
        raise InputError(
            f"The geometry of {name} is encoded as {quoted(about.get('encoding'))}; save it as WKB."
        )
    with refusing_damage(name, "GeoParquet"):
        shapes = from_wkb(objects(frame[column].to_list()))
    crs = json.dumps(crs) if isinstance(crs, dict) else crs and str(crs)
    return layer_graph(Layer(name, frame.drop(column), shapes, crs, is_table=True), options)


def require_no_layer(name: str, layer: str | None) -> None:
    """Refuse the choice of a layer for a format that has none."""
    if layer is not None:
        raise InputError(
            f"{name} has no layers, as a GeoPackage has; give it without layer= (--layer)."
        )


def attribute(name: str, cells: list[Any]) -> pl.Series:
    """A column of a layer. Cells of one plain type keep it, and any other mixture becomes text."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds <= {str}:
        return pl.Series(name, cells, dtype=pl.String)
    if kinds == {bool}:
        return pl.Series(name, cells, dtype=pl.Boolean)
    if kinds <= {int, float} and all(abs(cell) < 2**63 for cell in cells if type(cell) is int):
        dtype = pl.Int64 if kinds == {int} else pl.Float64
        return pl.Series(name, cells, dtype=dtype, strict=False)
    return pl.Series(name, list(map(cell_text, cells)), dtype=pl.String)
