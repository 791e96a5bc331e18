"""Reads GeoJSON without GDAL, which would fetch a linked reference system and make text dates."""

import json
import re
import struct
from contextlib import suppress
from typing import Any

import polars as pl

from manyways.arrays import objects
from manyways.errors import InputError, quoted
from manyways.graph.layers.lines import Layer, from_wkb, numbered_feature, require_features
from manyways.graph.network import Network
from manyways.graph.systems import DEGREES, gis
from manyways.io.graphs.layers.read import attribute, layer_graph, require_no_layer
from manyways.io.tables.table import MAX_COLUMNS
from manyways.io.texts.text import ReadOptions, Text

_CODE = re.compile(r"(?i)(?:.*[:/])?(EPSG|ESRI|IGNF|OGC)[:/](?:[0-9.]*[:/])?(\w+)")
_OTHER_KINDS = ("Point", "MultiPoint", "Polygon", "MultiPolygon", "GeometryCollection")
_TOP = 2**16


def has_features(text: Text) -> bool:
    """Whether the text begins as a collection of features does."""
    top = text.data[:_TOP]
    marked = re.search(rb'"type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[\s*\{', top)
    if marked is None or not top.lstrip().startswith(b"{"):
        return False
    # A node-link file may have such words among its attributes.
    before = re.sub(rb'"(?:[^"\\]|\\.)*"', b"", top[: marked.start()])
    return before.count(b"{") - before.count(b"}") == 1


def read_geojson(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """`layer_graph` of a FeatureCollection."""
    require_no_layer(text.name, options.layer)
    return layer_graph(_layer(text), options)


def _layer(text: Text) -> Layer:
    gis("shapely")
    try:
        document = json.loads(text.data, object_hook=_compact)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not JSON ({error.msg}); save it again.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{text.name} has a value that is too large; save it again.") from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f'{text.name} has no list "features"; save it as a FeatureCollection.')
    require_features(len(features), text.name)
    for row, feature in enumerate(features):
        if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
            raise InputError(f"In {text.name}, {numbered_feature(row)} is no Feature; delete it.")
    rows = [feature.get("properties") or {} for feature in features]
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) > MAX_COLUMNS or text.is_outgrown_by(len(names) * len(rows)):
        raise InputError(f"{text.name} has too many different properties; drop some.")
    try:
        frame = pl.DataFrame({name: attribute(name, [r.get(name) for r in rows]) for name in names})
    except (UnicodeError, TypeError):
        raise InputError(f"{text.name} has text that is not Unicode; save it again.") from None
    shapes = objects([_wkb(feature.get("geometry")) for feature in features])
    return Layer(text.name, frame, from_wkb(shapes), _system(document.get("crs"), text.name))


def _compact(value: dict[str, Any]) -> Any:
    """Lines become WKB as soon as they are parsed, in a tenth of the memory."""
    if "coordinates" in value:
        with suppress(TypeError, LookupError, struct.error):
            if value["type"] == "LineString":
                return _line(value["coordinates"])
            if value["type"] == "MultiLineString":
                parts = value["coordinates"]
                return struct.pack("<BII", 1, 5, len(parts)) + b"".join(map(_line, parts))
    return value


def _line(points: list[list[float]]) -> bytes:
    numbers = [number for point in points for number in (point[0], point[1])]
    return struct.pack(f"<BII{len(numbers)}d", 1, 2, len(points), *numbers)


def _wkb(geometry: Any) -> bytes | None:
    """A geometry as WKB. Those that are no lines are built only so that an error can name them."""
    if isinstance(geometry, dict) and geometry.get("type") in _OTHER_KINDS:
        plain = json.dumps(geometry, default=str)
        return getattr(gis("shapely").from_geojson(plain, on_invalid="ignore"), "wkb", None)
    return geometry if isinstance(geometry, bytes) else None


def _system(member: Any, name: str) -> str:
    """The member "crs" of GeoJSON before RFC 7946, which GDAL still writes."""
    if member is None:
        return DEGREES
    with suppress(TypeError, LookupError):
        properties = member["properties"]
        code = f"EPSG:{properties['code']}" if "code" in properties else properties["name"]
        if match := _CODE.fullmatch(code):
            return f"{match[1]}:{match[2]}".upper()
    raise InputError(
        f'The "crs" of {name} is {quoted(member)}; name the system by its code, such as '
        '"EPSG:25832".'
    )
