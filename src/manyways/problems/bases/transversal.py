"""The matroid of `Matroid.transversal`: sets that match distinct slots, by augmenting paths."""

from collections.abc import Iterator
from copy import copy
from typing import Self

from manyways.arrays import Flags
from manyways.problems.bases.generic import IndependentSet


class MatchedSet(IndependentSet):
    """An independent set with its matching. `slots` lists those that each element can fill."""

    work_per_element = 200

    def __init__(self, slots: list[list[int]]) -> None:
        self._slots = slots
        self._holder: dict[int, int] = {}  # by slot: the member that fills it
        self._stuck: set[int] = set()  # slots from which no alternating path leads to a free one

    def copy(self) -> Self:
        twin = copy(self)
        twin._holder, twin._stuck = self._holder.copy(), self._stuck.copy()
        return twin

    def fits(self, element: int) -> bool:
        return bool(self._path(element))

    def add(self, element: int) -> None:
        for slot in self._path(element):
            self._holder[slot], element = element, self._holder.get(slot, -1)

    def exchange(self, leaver: int, element: int) -> None:
        del self._holder[next(s for s in self._slots[leaver] if self._holder.get(s) == leaver)]
        self._stuck.clear()
        self.add(element)

    def circuit(self, element: int, among: Flags, passed: set[int]) -> Iterator[int]:
        queue = [element]
        for mover in queue:
            for slot in self._slots[mover]:
                if slot not in passed:
                    passed.add(slot)
                    queue.append(self._holder[slot])
                    if among[queue[-1]]:
                        yield queue[-1]

    def _path(self, element: int) -> list[int]:
        """The slots of an alternating path from the element to a free one; empty without one."""
        before: dict[int, int] = {}
        queue = [(element, -1)]
        for mover, left in queue:
            for slot in self._slots[mover]:
                if slot in before or slot in self._stuck:
                    continue
                before[slot] = left
                if slot not in self._holder:
                    path = [slot]
                    while before[path[-1]] >= 0:
                        path.append(before[path[-1]])
                    return path[::-1]
                queue.append((self._holder[slot], slot))
        self._stuck.update(before)
        return []
