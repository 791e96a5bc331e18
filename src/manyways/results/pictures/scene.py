"""A picture of a result as lines, points and styles, which Matplotlib and Plotly both render."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats
from manyways.results.pictures.scale import MapScale

NO_POINTS = np.zeros((0, 2))
GAP = np.full((1, 2), np.nan)
# The palette of Okabe and Ito without its yellow, which vanishes on white.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9")
# Lengths on and off, in line widths.
_DASHES = ((), (4, 1.5), (1, 1), (5, 1.2, 1, 1.2), (2, 2), (8, 2), (3, 1, 1, 1, 1, 1), (1, 2.5))
_MARKERS = (
    ("o", "circle"), ("s", "square"), ("^", "triangle-up"), ("D", "diamond"),
    ("v", "triangle-down"), ("P", "cross"), ("X", "x"), ("*", "star"),
)  # fmt: skip
# More solutions than this in one picture cannot be told apart.
MOST_AT_ONCE = len(_MARKERS)


class Series(NamedTuple):
    """One solution. Lines are rows (x, y), with a row of NaN wherever the pen lifts."""

    label: str
    lines: Floats = NO_POINTS
    points: Floats = NO_POINTS
    exclusive: Floats = NO_POINTS  # in panels: the lines that no other solution has


class Mark(NamedTuple):
    """A named place. An end, such as a source or a root, stands out."""

    x: float
    y: float
    text: str
    end: bool = False
    node: bool = False  # it gets a dot; other places lie under a marker of a layer


class Axis(NamedTuple):
    title: str
    names: Sequence[str] = ()  # of the positions 0, 1, ...; without them the axis has numbers


@dataclass
class Scene:
    """All texts are plain; each renderer escapes them in its own way."""

    frame: Floats  # the rows (left, bottom) and (right, top)
    layers: list[Series]  # one for each solution
    aspect: float | None = 1.0  # a unit of y over a unit of x on paper; None leaves it free
    background: Floats = field(default_factory=lambda: NO_POINTS)
    dots: Floats = field(default_factory=lambda: NO_POINTS)  # points or cells in no solution
    shared: Floats = field(default_factory=lambda: NO_POINTS)
    shared_label: str = "shared by two or more"
    band: bool = True  # shared parts are a wide band under the solutions, or else a thin line
    rings: bool = False  # points are hollow and differ in size, so that all show in one place
    panels: bool = False  # each solution needs a picture of its own
    marks: list[Mark] = field(default_factory=list)
    failures: Floats = field(default_factory=lambda: NO_POINTS)  # bridges and cut vertices
    axes: tuple[Axis, Axis] | None = None
    heat: Floats | None = None  # heat[y, x] shades the cell at (x, y)
    heat_label: str = ""
    notes: list[str] = field(default_factory=list)
    credit: str = ""  # the attribution of the map's data
    scale: MapScale | None = None


def with_gaps(lines: Sequence[Floats]) -> Floats:
    """Separate lines as one array, with a row of NaN after each."""
    return np.concatenate([NO_POINTS, *(part for line in lines for part in (line, GAP))])


def segments(starts: Floats, stops: Floats) -> Floats:
    """Separate straight lines as one array, with a row of NaN after each."""
    return np.stack([starts, stops, np.full(starts.shape, np.nan)], axis=1).reshape(-1, 2)


class Colour:
    """The colours of all that is no solution."""

    FAINT = "#d4d7db"  # the background
    BAND = "#e3d9a8"  # shared parts, as a wide band
    COMMON = "#77797d"  # shared parts as a thin line, and plain nodes
    INK = "#222222"
    FAILURE = "#c1121f"
    HEAT = ("#ffffff", "#b4bac2")


class Style(NamedTuple):
    """How a solution is told apart: by colour, and in grey print by dashes and markers."""

    colour: str
    dashes: tuple[float, ...]
    width: float
    marker: str  # for Matplotlib
    symbol: str  # for Plotly
    ring: float  # the size of a hollow marker


def style_of(place: int) -> Style:
    """The first solution is solid and widest, so that it shows under the others."""
    turn = place % MOST_AT_ONCE
    colour, width = _COLOURS[place % len(_COLOURS)], 1.9 if place else 3.0
    return Style(colour, _DASHES[turn], width, *_MARKERS[turn], ring=13 + 2.5 * turn)
