"""The interface of a matroid, and the order in which matroid union tries the uses of elements.

Each time that one of the k bases has an element is a *use* of it. Gains fall with each use, so only
an element's next use is queued. After a refusal none follows: a matroid would refuse those too.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from manyways.arrays import Flags, Floats, Ints, ints
from manyways.engine.tools.linear import Gains
from manyways.kernels.draws import below, next_draw
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, kernel

# Positions in `UseQueue.state`: how much of `heap`, `by_level` and `tied` is used, and the draw.
_WAITING, _LOADED, _TIED, _DRAW = range(4)


class UseQueue(NamedTuple):
    """Lower levels come first, then greater gains (see `Gains`), and ties in a random order."""

    first: Floats
    step: Floats
    units: int
    level: Ints
    by_level: Ints  # the elements, in order of level
    counts: Ints  # the uses granted
    heap: Heap
    tied: Ints  # the uses that have left the heap and not been handed out
    state: Ints


def new_use_queue(gains: Gains, level: Ints, seed: int) -> UseQueue:
    size, state = len(level), ints(4)
    state[_DRAW] = seed % 2**31
    order = level.argsort(kind="stable")
    return UseQueue(
        gains.first, gains.step, gains.units, level, order, ints(size), new_heap(size + 1),
        ints(size), state,
    )  # fmt: skip


@kernel
def next_use(uses: UseQueue) -> int:
    """The element to try next, or -1 when none is left."""
    state = uses.state
    if state[_TIED] == 0:
        if state[_WAITING] == 0:  # Load the next level.
            order, start = uses.by_level, state[_LOADED]
            if start == len(order):
                return -1
            for element in order[start:]:
                if uses.level[element] != uses.level[order[start]]:
                    break
                _queue(uses, element)
                state[_LOADED] += 1
        key = uses.heap.key[0]
        while state[_WAITING] > 0 and uses.heap.key[0] == key:
            uses.tied[state[_TIED]] = uses.heap.item[0]
            state[_TIED] += 1
            state[_WAITING] = pop(uses.heap, state[_WAITING])
    state[_DRAW] = next_draw(state[_DRAW])
    place = below(state[_DRAW], state[_TIED])
    element = uses.tied[place]
    state[_TIED] -= 1
    uses.tied[place] = uses.tied[state[_TIED]]
    return element


@kernel
def grant(uses: UseQueue, element: int) -> None:
    """Count the use that `next_use` gave, and queue the element's next."""
    uses.counts[element] += 1
    if uses.counts[element] < uses.units:
        _queue(uses, element)


@helper
def _queue(uses: UseQueue, element: int) -> None:
    loss = uses.step[element] * uses.counts[element] - uses.first[element]
    uses.state[_WAITING] = push(uses.heap, uses.state[_WAITING], loss, element)


class FaultReporter:
    def broken(self, elements: Ints, fault: str) -> Exception:
        """The error for a set that no matroid would have led to. By default the fault is ours."""
        return AssertionError(f"manyways built a set that {fault}; please report this.")


class Structure(FaultReporter, ABC):
    """One kind of matroid, on elements that are numbered from 0."""

    size: int
    # The work that `greedy` spends on an element, relative to a graph's. It scales the effort down.
    work_per_element = 1

    @abstractmethod
    def greedy(self, order: Ints) -> Ints:
        """The greedy algorithm: each element that is independent of those before it, in order."""

    @abstractmethod
    def pack(self, uses: UseQueue, pause: Callable[[], None]) -> tuple[list[Ints], Ints]:
        """Matroid union: grant each use that still fits into `uses.units` independent sets.

        Returns the bases, and a *piece* number by element. Two of the bases stay bases when they
        trade all that they have of one piece.
        """

    @abstractmethod
    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        """Marks elements, maybe not all, on which every base within `slack` agrees with `best`.

        `best` is a cheapest base, in order of cost.
        """

    @abstractmethod
    def minor(self, contracted: Ints, kept: Ints) -> "Structure":
        """The matroid on `kept`, numbered anew, once the independent set `contracted` is taken."""
