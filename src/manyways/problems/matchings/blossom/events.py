"""The blossom method's exact arithmetic in two-word integers, and its heap of timed events."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Ints
from manyways.kernels.jit import helper, routine, wide

# high * 2**63 + low, where low is never negative. They compare as tuples do.
Int128 = tuple[int, int]
_LOW = 2**63 - 1


def int128s(values: Array) -> Ints:
    """A row for each of these Python integers."""
    return np.column_stack([(values >> 63).astype(np.int64), (values & _LOW).astype(np.int64)])


@helper
def get(rows: Ints, row: int) -> Int128:
    return rows[row, 0], rows[row, 1]


@helper
def put(rows: Ints, row: int, value: Int128) -> None:
    rows[row, 0], rows[row, 1] = value


@helper
def minus(one: Int128, other: Int128) -> Int128:
    low = one[1] - other[1]
    return one[0] - other[0] + (low >> 63), low & _LOW


@helper
def plus(one: Int128, other: Int128) -> Int128:
    low = one[1] - _LOW - 1 + other[1]
    return one[0] + other[0] + 1 + (low >> 63), low & _LOW


@helper
def half(value: Int128) -> Int128:
    return value[0] >> 1, (value[1] >> 1) | ((value[0] & 1) << 62)


class Events(NamedTuple):
    """A binary heap of items. Of those that are due together, the first to come goes first."""

    heap: Ints
    place: Ints  # by item; -1 outside the heap
    due: Ints  # by item: a `Int128`, and the number of its arrival
    tally: Ints  # the items in the heap, and the arrivals so far


@helper
def _rank(events: Events, item: int) -> tuple[int, int, int]:
    return events.due[item, 0], events.due[item, 1], events.due[item, 2]


@routine
def _sift(events: Events, item: int, place: int) -> None:
    heap, size, rank = events.heap, events.tally[0], _rank(events, item)
    while True:
        other = 2 * place + 1
        if place > 0 and rank < _rank(events, heap[(place - 1) // 2]):
            other = (place - 1) // 2
        else:
            if other + 1 < size and _rank(events, heap[other + 1]) < _rank(events, heap[other]):
                other += 1
            if other >= size or rank < _rank(events, heap[other]):
                break
        heap[place] = heap[other]
        events.place[heap[place]] = place
        place = other
    heap[place], events.place[item] = item, place


@helper
def schedule(events: Events, item: int, due: Int128) -> None:
    """Add the item, or move it to this time."""
    put(events.due, item, due)
    events.due[item, 2] = events.tally[1]
    events.tally[1] += 1
    if events.place[item] < 0:
        events.place[item] = events.tally[0]
        events.tally[0] += 1
    _sift(events, item, events.place[item])


@helper
def take_first(events: Events) -> int:
    item = events.heap[0]
    events.tally[0] -= 1
    _sift(events, events.heap[events.tally[0]], wide(0))
    events.place[item] = -1
    return item


@helper
def clear(events: Events) -> None:
    for place in range(events.tally[0]):
        events.place[events.heap[place]] = -1
    events.tally[0] = 0
