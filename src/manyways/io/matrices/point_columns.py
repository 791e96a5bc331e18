"""Input warnings about points: a column that is no coordinate, or a matrix of distances."""

import re
from collections.abc import Sequence
from typing import Any

from manyways.arrays import Array
from manyways.errors import listed, quoted
from manyways.graph.columns.headings import EASTING, LATITUDE, LONGITUDE, NORTHING, UNIT_IN_BRACKETS

_HEIGHT = "z|alt|altitude|elevation|height|depth"
# The two axes of a place, and what may be a third in the same unit.
_PLACES = (("x", "y", _HEIGHT), (EASTING, NORTHING, _HEIGHT), (LONGITUDE, LATITUDE, None))
_AROUND = r"(?:[a-z]+ )?(?:coord|pos)?(?:{})(?: ?(?:coord|coordinate|pos|deg|degrees|dd|m|km|ft))?"


def extra_columns_warning(names: Sequence[Any], owner: str) -> str | None:
    """Warn if some columns name a place, and others, such as a population, do not."""
    gaps = re.compile(rf"{UNIT_IN_BRACKETS}|[\W_]+")
    plain = [gaps.sub(" ", str(name).casefold()).strip() for name in names]

    def named(axis: str | None) -> list[int]:
        pattern = _AROUND.format(axis)
        return [i for i, name in enumerate(plain) if axis and re.fullmatch(pattern, name)]

    for across, up, height in _PLACES:
        if len(named(across)) == len(named(up)) == 1:
            axes = sorted(named(across) + named(up) + named(height)[:1])
            place = [names[i] for i in axes]
            if others := [name for i, name in enumerate(names) if i not in axes]:
                flag = ",".join(map(str, place))
                flag = flag if re.fullmatch(r"[\w,]+", flag) else quoted(flag)
                return (
                    f"The distances of {owner} count {listed(others, 4)} as a coordinate beside "
                    f"{listed(place)}; to measure by place alone, give only those columns "
                    f"(--columns {flag})."
                )
    return None


def looks_like_distances(values: Array) -> bool:
    """Whether the numbers are square and symmetric, with 0 on the diagonal."""
    height, width = values.shape
    return height == width > 1 and not values.diagonal().any() and bool((values == values.T).all())


def frame_warning(names: Sequence[Any], values: Array) -> str | None:
    """The input warning, if any, about the coordinates in a data frame."""
    if looks_like_distances(values):
        return (
            "The frame was read as coordinates; if it is a matrix of distances, give "
            'metric="precomputed".'
        )
    return extra_columns_warning(names, "the frame")
