"""Local search among the ways to split given counts into solutions, to move the closest pair apart.

The symmetric difference of two solutions falls into pieces that they can trade one at a time: the
stretches between the nodes that two paths share, the alternating components of two matchings, or
the parts of two bases within a set that both span. A trade changes no count, and so not the sum of
distances. Trades also move cost from solutions over the limit to those with room.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.family import Family
from manyways.kernels.adjacency import Ragged, ragged, rows_of
from manyways.kernels.jit import fixed_call, helper, kernel, wide
from manyways.kernels.unionfind import find, unite

# Roughly the number of (element, solution) entries that all trades together may look at.
# Very large solutions get up to ten times as much, so that each pair has a turn.
_WORK = 50_000_000
# With more solutions than this, a random split is about as good as the work allows.
MOST_SEPARATED = 300


class Split(NamedTuple):
    """The solutions while they trade. `has` and `distance` start as zeros."""

    rows: Ints  # the elements of each solution, at the start of its row
    length: Ints
    has: Ints  # by element and solution: 0 or 1, as bytes
    distance: Floats
    room: Floats  # how much more each solution may cost
    diversity_weight: Floats
    cost: Floats
    # Two numbers for each element, such as the ends of an edge, that say how pieces hang together.
    # Elements of a difference that share a port are in one piece. A port that only one element has
    # is joined to its twin, the number that differs in the last bit: a path that passes a node
    # alone links the arc by which it enters to the arc by which it leaves.
    ports: Ints
    same_size: bool


class Pieces(NamedTuple):
    """The working arrays of the trades. `visitor` and `done` start as zeros."""

    elements: Ints  # the difference of two solutions
    parent: Ints  # of each position in `elements`; a piece is a set
    following: Ints  # the next position of the same piece, or -1
    visitor: Ints  # of each port: 0, or one more than a position there; negated if it is shared
    change: Floats  # of each solution: how the trade moves its distance from the first trader
    done: Ints  # of each solution: the last sweep in which it had its turn


def ports_of(piece: Ints) -> Ints:
    """The `Split.ports` under which elements with the same number are traded together."""
    return 2 * piece[:, None].repeat(2, 1)


def separate(family: Family, solutions: list[Ints], ports: Ints) -> list[Ints]:
    """The solutions after trades that move close pairs apart. Their elements come in any order."""
    k = len(solutions)
    if not (2 if family.limits.tight else 1) < k <= MOST_SEPARATED or family.size == 0:
        return solutions
    rows, length = np.empty((k, 2 * max(map(len, solutions)) + 8), np.int64), ints(k)
    split = Split(
        rows, length, np.zeros((family.size, k), np.int8), np.zeros((k, k)), np.empty(k),
        np.ascontiguousarray(family.diversity_weight, np.float64),
        np.ascontiguousarray(family.cost, np.float64),
        np.ascontiguousarray(ports, np.int64), family.same_size,
    )  # fmt: skip
    first, items = ragged(solutions)
    best, limit = map(float, family.limits)
    # With `include_best`, an optimal solution must stay so.
    best = best if family.options.include_best else -np.inf
    table = Ragged(first, items.astype(np.int64))
    work = np.zeros((4, 2 * rows.shape[1] + k), np.int64)
    visitor = ints(int(ports.max()) + 2)
    pieces = Pieces(work[0], work[1], work[2], visitor, np.zeros(k), work[3])
    _trade_table(split, pieces, table, best, limit)
    return rows_of(table)


@kernel
def trade(split: Split, pieces: Pieces, table: Ragged, best: float, limit: float) -> None:
    """`separate`, in place. A row that costs at most `best` stays so."""
    k, done = len(split.rows), pieces.done
    for row in range(k):
        split.length[row], cost = table.first[row + 1] - table.first[row], 0.0
        for place in range(split.length[row]):
            element = split.rows[row, place] = table.items[table.first[row] + place]
            split.has[element, row] = 1
            cost += split.cost[element]
        split.room[row] = (best if cost <= best else limit) - cost
    work = max(_WORK, min(300 * table.first[k], 10 * _WORK))
    _measure(split)
    for sweep in range(1, 12):
        traded = False
        for _ in range(k):
            one = _most_crowded(split.distance, done, sweep)
            done[one] = sweep
            for other in range(k):
                if done[other] < sweep and work > 0:
                    count, changed = _cut_into_pieces(split, pieces, one, other), False
                    length = split.length[one]
                    for root in range(count):
                        if pieces.parent[root] == root and _helps(split, pieces, one, other, root):
                            _trade(split, pieces, one, other, root)
                            traded = changed = True
                    if changed:
                        _rewrite_rows(split, pieces, one, other, count, length)
                    work -= (count + 4) * (k + 40) + 4 * split.length[one]
        if not traded:
            break
    for row in range(k):
        table.first[row + 1] = table.first[row] + split.length[row]
        for place in range(split.length[row]):
            table.items[table.first[row] + place] = split.rows[row, place]


_trade_table = fixed_call(trade)


@helper
def _rewrite_rows(
    split: Split, pieces: Pieces, one: int, other: int, count: int, length: int
) -> None:
    """Make two rows agree with `has`, after trades within a difference of `count` elements.

    `length` is that of the first row before the trades.
    """
    common = 0
    for place in range(length):
        element = split.rows[one, place]
        if split.has[element, one] and split.has[element, other]:
            split.rows[one, common] = split.rows[other, common] = element
            common += 1
    split.length[one] = split.length[other] = common
    for place in range(count):
        owner = one if split.has[pieces.elements[place], one] else other
        split.rows[owner, split.length[owner]] = pieces.elements[place]
        split.length[owner] += 1


@helper
def _measure(split: Split) -> None:
    k = len(split.rows)
    for one in range(k):
        for place in range(split.length[one]):
            element = split.rows[one, place]
            for other in range(k):
                if not split.has[element, other]:
                    split.distance[one, other] += split.diversity_weight[element]
    for one in range(k):
        for other in range(one):
            both = split.distance[one, other] + split.distance[other, one]
            split.distance[one, other] = split.distance[other, one] = both
        split.distance[one, one] = np.inf


@helper
def _most_crowded(distance: Floats, done: Ints, sweep: int) -> int:
    """Of the solutions that this sweep has not done, the one with the closest neighbour."""
    crowded, closest = -1, np.inf
    for one in range(len(distance)):
        if done[one] < sweep:
            for other in range(len(distance)):
                if distance[one, other] < closest:
                    crowded, closest = one, distance[one, other]
    return crowded


@helper
def _cut_into_pieces(split: Split, pieces: Pieces, one: int, other: int) -> int:
    """Fill in the difference of two solutions and its pieces, and return its size."""
    count, visitor = wide(0), pieces.visitor
    for side in range(2):
        owner, rival = (one, other) if side == 0 else (other, one)
        for place in range(split.length[owner]):
            element = split.rows[owner, place]
            if not split.has[element, rival]:
                pieces.elements[count], pieces.parent[count] = element, count
                pieces.following[count] = -1
                count += 1
    for phase in range(3):
        for end in range(2 * count):
            place = end >> 1
            port = split.ports[pieces.elements[place], end & 1]
            if phase == 2:
                visitor[port] = 0
            elif phase == 0 and visitor[port] == 0:
                visitor[port] = place + 1
            elif phase == 0:
                visitor[port] = -abs(visitor[port])
                unite(pieces.parent, place, -visitor[port] - 1)
            elif visitor[port] > 0 and visitor[port ^ 1] > 0:
                unite(pieces.parent, place, visitor[port ^ 1] - 1)
    for place in range(count):
        root = find(pieces.parent, place)
        if root != place:
            pieces.following[place], pieces.following[root] = pieces.following[root], place
    return count


@helper
def _helps(split: Split, pieces: Pieces, one: int, other: int, place: int) -> bool:
    """Whether trading the piece lessens the excess cost, or parts the closest pairs."""
    k, change = len(split.rows), pieces.change
    for third in range(k):
        change[third] = 0.0
    cost, growth = 0.0, 0
    while place >= 0:
        element = pieces.elements[place]
        sign = 1 - 2 * split.has[element, one]
        cost += sign * split.cost[element]
        growth += sign
        weight = sign * split.diversity_weight[element]
        for third in range(k):
            change[third] += weight * (1 - 2 * split.has[element, third])
        place = pieces.following[place]
    longest = max(split.length[one] + growth, split.length[other] - growth)
    if (growth != 0 and split.same_size) or longest > split.rows.shape[1]:
        return False
    excess = min(0.0, split.room[one]) ** 2 + min(0.0, split.room[other]) ** 2
    left = min(0.0, split.room[one] - cost) ** 2 + min(0.0, split.room[other] + cost) ** 2
    if left != excess:
        return left < excess
    before, after, crowding = np.inf, np.inf, 0.0
    for third in range(k):
        if third != one and third != other:
            near, far = split.distance[one, third], split.distance[other, third]
            before = min(before, min(near, far))
            after = min(after, min(near + change[third], far - change[third]))
            crowding += change[third] * (near - far + change[third])
    return after > before or (after == before and crowding < 0)


@helper
def _trade(split: Split, pieces: Pieces, one: int, other: int, place: int) -> None:
    """Change all but the rows."""
    while place >= 0:
        element = pieces.elements[place]
        sign = 1 - 2 * split.has[element, one]
        split.room[one] -= sign * split.cost[element]
        split.room[other] += sign * split.cost[element]
        split.length[one] += sign
        split.length[other] -= sign
        split.has[element, one] ^= 1
        split.has[element, other] ^= 1
        place = pieces.following[place]
    for side in range(2):
        owner = one if side == 0 else other
        for third in range(len(split.rows)):
            if third != one and third != other:
                split.distance[owner, third] += (1 - 2 * side) * pieces.change[third]
                split.distance[third, owner] = split.distance[owner, third]
