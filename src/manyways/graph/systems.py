"""Coordinate reference systems through pyproj, to measure lines and to map them in WGS 84."""

from functools import lru_cache
from typing import Any

import numpy as np

from manyways.arrays import Floats
from manyways.errors import InputError, quoted
from manyways.extras import require_extra

DEGREES = "EPSG:4326"
_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # of WGS 84
# Up to this many metres, a chord is shorter than its arc by less than one part in 10**8.
_SHORT = 3000


def gis(module: str) -> Any:
    """A module of the extra "gis", such as shapely, pyproj or pyogrio."""
    return require_extra(module, "gis", "A GIS layer")


@lru_cache(maxsize=32)
def system(crs: str) -> Any:
    """The system as pyproj knows it."""
    pyproj = gis("pyproj")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"The reference system {quoted(crs)} is not known; assign one with an EPSG code."
        ) from None


@lru_cache(maxsize=32)
def _transformer(crs: str) -> Any:
    pyproj = gis("pyproj")
    try:
        return pyproj.Transformer.from_crs(system(crs), DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def is_on_earth(crs: str | None) -> bool:
    """Whether the system's points have a longitude and latitude, unlike those of a drawing."""
    if crs is None or crs == DEGREES:
        return crs is not None
    return "undefined" not in system(crs).name.lower() and _transformer(crs) is not None


def to_degrees(points: Floats, crs: str | None, inverse: bool = False) -> Floats:
    """Rows of longitude and latitude, or with `inverse` the way back. None stands for degrees."""
    if crs in (None, DEGREES) or not len(points):
        return points
    # pyproj takes arrays of one element for numbers.
    x, y = points.T.tolist() if len(points) == 1 else points.T
    direction = "INVERSE" if inverse else "FORWARD"
    return np.column_stack(_transformer(crs).transform(x, y, direction=direction))


def in_space(degrees: Floats) -> Floats:
    """Earth-centred Cartesian coordinates, in metres, of points on the ellipsoid."""
    lon, lat = np.radians(degrees.T)
    sine, squared = np.sin(lat), _FLATTENING * (2 - _FLATTENING)
    normal = _RADIUS / np.sqrt(1 - squared * sine**2)
    ring = normal * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), normal * (1 - squared) * sine])


def ground_steps(degrees: Floats, wanted: Any) -> Floats:
    """The metres on the ellipsoid from each point to the next; 0 where they are not `wanted`."""
    moves = np.diff(in_space(degrees), axis=0)
    steps = np.sqrt(np.einsum("ij,ij->i", moves, moves)) * wanted
    if len(far := np.flatnonzero(steps > _SHORT)):
        ends = (*degrees[far].T.tolist(), *degrees[far + 1].T.tolist())
        steps[far] = gis("pyproj").Geod(ellps="WGS84").inv(*ends)[2]
    return steps
