"""The extent of a map: the points that are known, its frame, its aspect ratio and its scale bar."""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats
from manyways.errors import InputError
from manyways.graph.network import Network
from manyways.graph.systems import in_space, is_on_earth, to_degrees

# Where the scale at the top or bottom differs by more than this, a bar says where it holds.
_EVEN = 0.05


class MapScale(NamedTuple):
    metres: float  # on the ground, for a unit of x in the middle of the frame
    where: str = ""  # such as " at 52° N", if the scale varies within the frame


def known(points: Floats) -> Floats:
    return points[np.isfinite(points).all(axis=1)]


def frame_around(points: Floats, aspect: float = 1.0, least: float = 0.0) -> Floats:
    """A frame with a margin that is neither a strip nor less than `least` wide."""
    points = known(points)
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
    size = np.maximum((high - low) * (1, aspect), least)
    size = np.maximum(size, (size.max() or 1.0) * np.array([0.6, 0.4]))
    half = 0.58 * size / (1, aspect)
    return (low + high) / 2 + np.array([-half, half])


def map_aspect(latitudes: Floats) -> float:
    """How much longer a degree of latitude is than one of longitude."""
    middle = (np.nanmin(latitudes) + np.nanmax(latitudes)) / 2
    return float(1 / max(np.cos(np.radians(middle)), 0.05))


def scale_of(network: Network, frame: Floats) -> MapScale | None:
    """None unless the coordinates are degrees, or are in a reference system that pyproj knows."""
    (x, y), step = frame.mean(axis=0), np.ptp(frame[:, 0]) / 1000
    points = np.array([(x + shift, up) for up in (y, *frame[:, 1]) for shift in (0, step)])
    if not network.geographic:
        try:
            if not is_on_earth(network.crs):
                return None
        except InputError:
            return None
        points = to_degrees(points, network.crs)
    if not np.isfinite(points).all():
        return None
    middle, *rims = np.linalg.norm(np.diff(in_space(points), axis=0)[::2], axis=1) / step
    if not middle > 0:
        return None
    latitude = points[0, 1]
    where = f" at {abs(latitude):.0f}° {'S' if latitude < 0 else 'N'}"
    return MapScale(float(middle), where * any(abs(rim / middle - 1) > _EVEN for rim in rims))


def scale_bar(scale: MapScale, width: float) -> tuple[float, str]:
    """The length in units of x and the text of a bar that takes up to a quarter of this width."""
    metres = round_numbers(scale.metres * width / 4)[0]
    text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
    return metres / scale.metres, text + scale.where


def round_numbers(most: float) -> list[float]:
    """The three greatest of 1, 2, 5, 10 and so on that are at most this."""
    power = 10.0 ** math.floor(math.log10(most))
    return [step * power for step in (5, 2, 1, 0.5, 0.2, 0.1) if step * power <= most][:3]
