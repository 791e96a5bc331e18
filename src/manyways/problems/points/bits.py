"""Jaccard's and related distances on rows of 0 and 1, by population counts on packed words."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.io.matrices.data import Points
from manyways.kernels.jit import helper, kernel
from manyways.problems.points.distances import Distances

BIT_METRICS = ("jaccard", "hamming", "dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
_JACCARD, _HAMMING, _DICE, _ROGERS, _RUSSELL, _SOKAL, _YULE = range(len(BIT_METRICS))
# The metrics of negative type. Jaccard's is the chance that two min-hashes differ, so a mean of
# Hamming distances. The last two are 2d / (1 + d) of the first two, which keeps both properties.
_NEGATIVE_TYPE = (_JACCARD, _HAMMING, _SOKAL, _ROGERS)

_ODD, _PAIRS, _NIBBLES, _BYTES = (np.uint64(byte * (2**64 // 255)) for byte in (85, 51, 15, 1))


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
def bit_distance(bits: Bits, one: int, other: int) -> float:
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
            block[down, across] = bit_distance(bits, rows[down], columns[across])
