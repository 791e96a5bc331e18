"""Greedy label placement: on which of eight sides of its point each name goes, in paper units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats
from manyways.results.pictures.scale import known
from manyways.results.pictures.scene import Scene, with_gaps

# In the order of preference.
SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_MOST_SAMPLES = 4000
# Covering another place costs as much as covering this many points of line.
_PLACE_COST = 40


class Name(NamedTuple):
    at: Floats
    size: Floats
    gap: float  # between the place and the text
    needed: bool  # it is shown even where there is no room


class Spot(NamedTuple):
    side: int  # a row of SIDES
    shift: Floats  # from the place to the middle of the text


def ink_of(scene: Scene) -> Floats:
    """The lines that a name should keep off."""
    return with_gaps([scene.shared, *(layer.lines for layer in scene.layers)])


def arrange(
    names: Sequence[Name], frame: Floats, lines: Floats, taken: Sequence[Floats] = ()
) -> list[Spot | None]:
    """A spot in the frame for each name, clear of the boxes `taken` and of the names before it.

    Of such spots, it is the one that covers least of the lines. None means that there is no room.
    """
    ink, length = _samples(lines)
    places = np.reshape([name.at for name in names], (-1, 2))
    radii = np.array([0.7 * name.gap for name in names])[:, None]
    boxes, spots = np.reshape(taken, (-1, 2, 2)), list[Spot | None]()
    for name in names:
        gaps = name.gap * SIDES / np.linalg.norm(SIDES, axis=1, keepdims=True)
        shifts = gaps + SIDES * name.size / 2
        low, high = (name.at + shifts + sign * name.size / 2 for sign in (-1, 1))
        clashes = _touching(low, high, boxes[:, 0], boxes[:, 1])
        clashes += 2 * ((low < frame[0]) | (high > frame[1])).any(axis=1)
        covered = length * _touching(low, high, ink - 2, ink + 2)
        covered += _PLACE_COST * _touching(low, high, places - radii, places + radii)
        side = int(np.lexsort((covered + np.arange(len(SIDES)), clashes))[0])
        if clashes[side] and not name.needed:
            spots.append(None)
        else:
            spots.append(Spot(side, shifts[side]))
            boxes = np.concatenate([boxes, [(low[side], high[side])]])
    return spots


def _touching(low: Floats, high: Floats, lows: Floats, highs: Floats) -> Floats:
    """For each box of the first kind, how many of the second it overlaps."""
    overlaps = ((low[:, None] < highs) & (lows < high[:, None])).all(axis=2)
    return np.asarray(overlaps.sum(axis=1), np.float64)


def _samples(lines: Floats) -> tuple[Floats, float]:
    """Evenly spaced points of the lines, and the length that each stands for."""
    travelled = np.nan_to_num(np.linalg.norm(np.diff(lines, axis=0), axis=1)).cumsum()
    if not travelled.any():
        return np.zeros((0, 2)), 0.0
    step = max(2.0, float(travelled[-1]) / _MOST_SAMPLES)
    wanted, travelled = np.arange(step / 2, travelled[-1], step), np.append(0, travelled)
    return known(np.column_stack([np.interp(wanted, travelled, axis) for axis in lines.T])), step
