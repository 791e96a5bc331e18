"""Gonzalez's farthest-point heuristic for "min" on rows of bits, with lazy evaluation.

A point's *gap* is its distance to the nearest pick. Gaps only shrink as picks are added, so a point
is measured against further picks only while it may still be the farthest.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.run import Run
from manyways.kernels.jit import helper, kernel
from manyways.problems.points.bits import BitDistances, Bits, bit_distance
from manyways.problems.points.space import PointSpace
from manyways.rounding import TOTAL_ERROR

# This share of the picks, those with the nearest neighbours, is taken out and picked anew.
_CROWDED_SHARE = 0.1
# So many points in a row share one limit on their gaps, and are passed over together.
_BLOCK = 32
# Fetching a point costs more than measuring it, so it then meets at least so many picks.
_AT_ONCE = 8
_GONE = -1


class _Picks(NamedTuple):
    log: Ints  # the rows in the order of their picks, with _GONE for one that was taken out
    seen: Ints  # for each point, how much of the log it was measured against
    gap: Floats  # its least distance to that part; -1 while it is picked itself
    nearest: Ints  # the place in the log that has this distance
    tops: Floats  # for each block, at least the greatest gap in it


class _Picker:
    def __init__(self, distances: BitDistances, most: int) -> None:
        size, self._bits, self.count = distances.size, distances.bits, 0
        gap, tops = np.full(size, np.inf), np.full(-(-size // _BLOCK), np.inf)
        self._picks = _Picks(ints(most), ints(size), gap, ints(size, _GONE), tops)

    def farthest(self) -> tuple[int, float]:
        """The point that is furthest from its nearest pick, and how far."""
        row = _farthest(self._bits, self._picks, self.count, int(self._picks.tops.argmax()))
        return row, float(self._picks.gap[row])

    def add(self, row: int) -> None:
        picks = self._picks
        picks.log[self.count], picks.gap[row], picks.nearest[row] = row, -1, _GONE
        self.count += 1

    def remove(self, place: int) -> None:
        picks = self._picks
        stale = np.append(np.flatnonzero(picks.nearest == place), picks.log[place])
        picks.log[place], picks.gap[stale], picks.seen[stale] = _GONE, np.inf, 0
        picks.tops[stale // _BLOCK] = np.inf

    def rows(self) -> list[int]:
        return [row for row in self._picks.log[: self.count].tolist() if row != _GONE]


def pick_lazily(run: Run[PointSpace]) -> None:
    """Add the farthest point until there are k, and then replace the most crowded picks."""
    space, distances, kept = run.space, run.space.distances, len(run.space.chosen)
    assert isinstance(distances, BitDistances)
    run.step("lazy farthest-point pick")
    picker = _Picker(distances, 2 * run.k)
    for row in space.rows(space.chosen or [0]).tolist():
        picker.add(row)
    try:
        while picker.count < run.k:
            run.clock.check()
            row, gap = picker.farthest()
            if picker.count == run.k - 1 and space.metric:
                run.cap_value(2 * gap * (1 + TOTAL_ERROR))  # as in `bounds.by_cover`
            picker.add(row)
        members = space.numbered(picker.rows())
        run.offer(members)
        crowded = kept + np.argsort(space.separation(members)[kept:], kind="stable")
        for place in crowded[: 0 if run.proven else math.ceil(_CROWDED_SHARE * run.k)].tolist():
            run.clock.check()
            picker.remove(place)
            picker.add(picker.farthest()[0])
    finally:
        run.offer(space.numbered(picker.rows()))


@helper
def _catch_up(bits: Bits, picks: _Picks, count: int, row: int, cutoff: float) -> float:
    """The point's gap, exact if it is above the cutoff. Further picks only shrink it."""
    gap, place = picks.gap[row], picks.seen[row]
    least = place + _AT_ONCE
    while (gap > cutoff or place < least) and place < count:
        if picks.log[place] != _GONE:
            distance = bit_distance(bits, row, picks.log[place])
            if distance < gap:
                gap, picks.nearest[row] = distance, place
        place += 1
    picks.gap[row], picks.seen[row] = gap, place
    return float(gap)


@kernel
def _farthest(bits: Bits, picks: _Picks, count: int, likely: int) -> int:
    best, most = -1, -1.0
    for turn in range(-1, len(picks.tops)):
        block = likely if turn < 0 else turn
        if picks.tops[block] <= most:
            continue
        top = -1.0
        for row in range(block * _BLOCK, min(len(picks.gap), (block + 1) * _BLOCK)):
            gap = picks.gap[row]
            if gap > most:
                gap = _catch_up(bits, picks, count, row, most)
                if gap > most:
                    best, most = row, gap
            top = max(top, gap)
        picks.tops[block] = top
    return best
