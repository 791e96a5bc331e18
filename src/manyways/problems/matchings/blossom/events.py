"""The blossom method's priority queue: a binary heap of the events of an alternating tree."""

from typing import NamedTuple

from manyways.arrays import Ints
from manyways.kernels.jit import helper, routine, wide
from manyways.problems.matchings.blossom.int128 import (
    Int128,
    put,
)


class Events(NamedTuple):
    """A binary heap of items. Of those that are due together, the first to come goes first."""

    heap: Ints
    place: Ints  # by item; -1 outside the heap
    due: Ints  # by item: an `Int128`, and the number of its arrival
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
