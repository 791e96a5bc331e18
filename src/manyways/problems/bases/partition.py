"""The partition matroid of `Matroid.partition` and `uniform`: a capacity for each group."""

from collections.abc import Callable

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.kernels.draws import below, next_draw
from manyways.kernels.jit import kernel, wide
from manyways.problems.bases.structure import Structure, UseQueue, grant, next_use

# The uses that one kernel call tries before Python gets a look at the clock.
_SLICE = 500_000


class Partition(Structure):
    """`group` is by element, and `capacity` by group."""

    def __init__(self, group: Ints, capacity: Ints) -> None:
        self.group, self.size = group, len(group)
        self.capacity = np.minimum(capacity, np.bincount(group, minlength=len(capacity)))
        self.rank = int(self.capacity.sum())

    def greedy(self, order: Ints) -> Ints:
        taken = ints(self.rank)
        return taken[: _take(self.group, self.capacity.copy(), order, taken)]

    def pack(self, uses: UseQueue, pause: Callable[[], None]) -> tuple[list[Ints], Ints]:
        k, room = uses.units, self.capacity * uses.units
        while room.any():
            _grant_uses(self.group, room, uses)
            pause()
        used = np.flatnonzero(uses.counts)
        used = used[np.lexsort((uses.first[used], -uses.counts[used], self.group[used]))]
        counts = uses.counts[used]
        # The uses fill rows of k, and each base gets one use of each row. A piece ends wherever a
        # row ends together with an element's uses.
        piece = ints(self.size)
        piece[used] = np.cumsum((counts.cumsum() - counts) % k == 0)
        random = np.random.default_rng(uses.state)
        table = np.empty((k, self.rank), np.int64)
        _deal(used, counts, np.arange(k), int(random.integers(2**31, size=1)[0]), table)
        return list(table), piece

    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        inside, group = flags(self.size, best), self.group
        dearest, cheapest = np.full((2, len(self.capacity)), [[-np.inf], [np.inf]])
        np.maximum.at(dearest, group[best], cost[best])
        np.minimum.at(cheapest, group[~inside], cost[~inside])
        rise = np.where(inside, cheapest[group] - cost, cost - dearest[group])
        return (rise > slack) | (rise == np.inf)

    def minor(self, contracted: Ints, kept: Ints) -> Structure:
        taken = np.bincount(self.group[contracted], minlength=len(self.capacity))
        return Partition(self.group[kept], self.capacity - taken)


@kernel
def _take(group: Ints, room: Ints, order: Ints, taken: Ints) -> int:
    size = 0
    for element in order:
        if size == len(taken):
            break
        if room[group[element]] > 0:
            room[group[element]] -= 1
            taken[size] = element
            size += 1
    return size


@kernel
def _grant_uses(group: Ints, room: Ints, uses: UseQueue) -> None:
    for _ in range(_SLICE):
        element = next_use(uses)
        if element < 0:
            return
        if room[group[element]] > 0:
            room[group[element]] -= 1
            grant(uses, element)


@kernel
def _deal(used: Ints, counts: Ints, turn: Ints, draw: int, table: Ints) -> None:
    """Deal each row by a Fisher-Yates shuffle, so that the bases differ and cost about alike."""
    k, row, place = len(turn), 0, wide(0)
    for index in range(len(used)):
        # The bases that get the element at the end of one row must not get it in the next.
        start, end = place, wide(k)
        for _ in range(counts[index]):
            draw = next_draw(draw)
            other = place + below(draw, end - place)
            turn[place], turn[other] = turn[other], turn[place]
            table[turn[place], row] = used[index]
            place += 1
            if place == k:
                row, place, end = row + 1, wide(0), start
