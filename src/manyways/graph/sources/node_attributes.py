"""The names and the coordinates among the attributes of nodes, for files and libraries alike."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import Array, Floats, objects
from manyways.graph.network import Network

_NAMES = ("label", "name", "labelgraphics.text")
# Pairs and not the patterns of `AXES`, since nodes of one graph may use different spellings.
_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_PLANE = (("x", "y"), ("graphics.x", "graphics.y"))
USED = frozenset([*_NAMES, "pos", *(key for pair in _DEGREES + _PLANE for key in pair)])

# WGS 84, NAD83 and ETRS89. The text of a projection also names the system that it starts from.
_UNPROJECTED = re.compile(r"(?is)(?!\s*proj(cs|crs)).*(\b(4326|4269|4258|crs84)\b|longlat|latlong)")


def osmnx_units(columns: Collection[str]) -> dict[str, str]:
    """The units of the edge columns, if these are OSMnx's."""
    units = {"length": "m", "travel_time": "s"} if "osmid" in columns else {}
    return {name: unit for name, unit in units.items() if name in columns}


def plane_system(crs: object, geographic: bool) -> str | None:
    """A graph's attribute "crs", if it names the system of coordinates that are not degrees."""
    text = str(crs)
    is_named = re.match(r"(?i)(epsg|esri):[0-9]+$|\+proj=|proj(cs|crs)\[", text)
    return text if is_named and not geographic and not _UNPROJECTED.match(text) else None


class NodeAttributes:
    """Node attributes by key, in any letter case. `fetch(key)` gives a value or None by node."""

    def __init__(self, keys: Iterable[Any], fetch: Callable[[Any], Sequence[Any]]) -> None:
        texts = sorted(key for key in keys if isinstance(key, str))
        self._fetch = {key.lower(): partial(fetch, key) for key in texts}

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[Any, Any]]) -> "NodeAttributes":
        """The attributes, from one dictionary for each node."""
        return cls(set().union(*rows), lambda key: [row.get(key) for row in rows])

    def names(self) -> Array | None:
        """The first text that each node has as a label or a name."""
        columns = [self._fetch[key]() for key in _NAMES if key in self._fetch]
        names = [
            next((name.strip() for name in texts if isinstance(name, str) and name.strip()), None)
            for texts in zip(*columns, strict=True)
        ]
        return objects(names) if any(names) else None

    def points(self, crs: object = None) -> tuple[Floats | None, bool]:
        """The points, and whether they are degrees: some files call a plane's axes lon and lat."""
        points, degrees = _merged(self._tables(_DEGREES)), True
        if points is None:
            tables = self._tables(_PLANE)
            if "pos" in self._fetch:
                tables.append(_pairs(self._fetch["pos"]()))
            points, degrees = _merged(tables), bool(_UNPROJECTED.match(str(crs)))
        return points, degrees and points is not None and not (np.abs(points) > (360, 90)).any()

    def _tables(self, pairs: tuple[tuple[str, str], ...]) -> list[Floats]:
        present = (pair for pair in pairs if self._fetch.keys() >= set(pair))
        return [np.column_stack([_floats(self._fetch[key]()) for key in pair]) for pair in present]


def _merged(tables: list[Floats]) -> Floats | None:
    """For each node, its point in the first table that has both its coordinates."""
    if not tables:
        return None
    points = np.full_like(tables[0], np.nan)
    for table in reversed(tables):
        complete = np.isfinite(table).all(axis=1)
        points[complete] = table[complete]
    return None if np.isnan(points).all() else points


def _floats(values: Sequence[Any]) -> Floats:
    with suppress(TypeError, ValueError, OverflowError):
        return np.fromiter(values, np.float64, len(values))
    return np.array([_float(value) for value in values], np.float64)


def _float(value: Any) -> float:
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _pairs(values: Sequence[Any]) -> Floats:
    with suppress(TypeError, ValueError, OverflowError):
        table = np.array(values, np.float64)
        if table.ndim == 2 and table.shape[1] >= 2:
            return table[:, :2]
    return np.array([_pair(value) for value in values], np.float64).reshape(-1, 2)


def _pair(value: Any) -> tuple[float, float]:
    """A point from a sequence, or from text such as "(1, 2)" or Graphviz's "1,2!"."""
    if isinstance(value, str):
        value = value.strip("()[]! ").replace(",", " ").split()
    try:
        return _float(value[0]), _float(value[1])
    except (TypeError, LookupError):
        return math.nan, math.nan


def with_points(network: Network, nodes: NodeAttributes, about: object) -> Network:
    """The network with its nodes' coordinates. `about` holds the graph's attributes, if any."""
    crs = about.get("crs") if isinstance(about, Mapping) else None
    coordinates, geographic = nodes.points(crs)
    crs, units = plane_system(crs, geographic), osmnx_units(network.columns)
    return replace(network, coordinates=coordinates, geographic=geographic, crs=crs, units=units)
