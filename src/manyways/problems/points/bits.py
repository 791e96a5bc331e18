"""Rows of 0 and 1: distances by population counts, and Gonzalez's farthest-point heuristic.

The heuristic is evaluated lazily. A point's *gap* is its distance to the nearest pick. Gaps only
shrink as picks are added, so a point is measured further only while it may still be the farthest.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints, ints
from manyways.engine.core.run import Run
from manyways.io.matrices.data import Points
from manyways.kernels.jit import helper, kernel
from manyways.problems.points.distances import Distances
from manyways.problems.points.space import PointSpace
from manyways.rounding import TOTAL_ERROR

BIT_METRICS = ("jaccard", "hamming", "dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
_JACCARD, _HAMMING, _DICE, _ROGERS, _RUSSELL, _SOKAL, _YULE = range(len(BIT_METRICS))
# The metrics of negative type. Jaccard's is the chance that two min-hashes differ, so a mean of
# Hamming distances. The last two are 2d / (1 + d) of the first two, which keeps both properties.
_NEGATIVE_TYPE = (_JACCARD, _HAMMING, _SOKAL, _ROGERS)

_ODD, _PAIRS, _NIBBLES, _BYTES = (np.uint64(byte * (2**64 // 255)) for byte in (85, 51, 15, 1))
# This share of the picks, those with the nearest neighbours, is taken out and picked anew.
_CROWDED_SHARE = 0.1
# So many points in a row share one limit on their gaps, and are passed over together.
_BLOCK = 32
# Fetching a point costs more than measuring it, so it then meets at least so many picks.
_AT_ONCE = 8
_GONE = -1


class Bits(NamedTuple):
    words: Array  # one row of uint64 a point, padded with zeros
    ones: Ints  # for each point
    width: int
    metric: int  # a place in BIT_METRICS


class BitDistances(Distances):
    """Computed by population counts, with the values of `cdist`."""

    def __init__(self, points: Points, name: str) -> None:
        super().__init__(points)
        width, metric = points.values.shape[1], BIT_METRICS.index(name)
        packed = np.packbits(points.values, axis=1, bitorder="little")
        if spare := -packed.shape[1] % 8:
            packed = np.pad(packed, ((0, 0), (0, spare)))
        words = np.ascontiguousarray(packed).view(np.uint64)
        self.bits = Bits(words, np.empty(self.size, dtype=np.int64), width, metric)
        _count_ones(self.bits)
        self.metric = self.negative_type = metric in _NEGATIVE_TYPE
        self.greatest = 2.0 if metric == _YULE else 1.0
        self.cost = 5 + words.shape[1]
        if metric in (_DICE, _SOKAL) and len(empty := np.flatnonzero(self.bits.ones == 0)) > 1:
            raise self.undefined(int(empty[0]), int(empty[1]), np.nan, name)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        block = np.empty((len(rows), len(columns)))
        _measure(self.bits, np.array(rows, np.int64), np.array(columns, np.int64), block)
        return block


@helper
def _population(word: np.uint64) -> np.int64:
    # The compiler knows this sequence, and emits the processor's one instruction for it.
    word -= (word >> np.uint64(1)) & _ODD
    word = (word & _PAIRS) + ((word >> np.uint64(2)) & _PAIRS)
    word = (word + (word >> np.uint64(4))) & _NIBBLES
    return np.int64((word * _BYTES) >> np.uint64(56))


@helper
def _shared(words: Array, one: int, other: int) -> int:
    count = np.int64(0)
    for place in range(words.shape[1]):
        count += _population(words[one, place] & words[other, place])
    return int(count)


@helper
def _distance(bits: Bits, one: int, other: int) -> float:
    """From three counts: the bits that both points have, and those that each has alone."""
    both, width, metric = _shared(bits.words, one, other), bits.width, bits.metric
    first, second = int(bits.ones[one]) - both, int(bits.ones[other]) - both
    differ = first + second
    if metric == _RUSSELL and one != other:
        return (width - both) / width
    if differ == 0:
        return 0.0
    if metric == _JACCARD:
        return differ / (both + differ)
    if metric == _HAMMING:
        return differ / width
    if metric == _DICE:
        return differ / (2 * both + differ)
    if metric == _ROGERS:
        return 2 * differ / (width + differ)
    if metric == _SOKAL:
        return 2 * differ / (both + 2 * differ)
    crossed = first * second
    return 2 * crossed / (both * (width - both - differ) + crossed) if crossed else 0.0


@kernel
def _count_ones(bits: Bits) -> None:
    for row in range(len(bits.ones)):
        bits.ones[row] = _shared(bits.words, row, row)


@kernel
def _measure(bits: Bits, rows: Ints, columns: Ints, block: Floats) -> None:
    for down in range(len(rows)):
        for across in range(len(columns)):
            block[down, across] = _distance(bits, rows[down], columns[across])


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
            distance = _distance(bits, row, picks.log[place])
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
