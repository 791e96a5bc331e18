"""Edmonds's matroid union, which finds k bases at once in any matroid that reports circuits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Self

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags, ints
from manyways.problems.bases.structure import FaultReporter, Structure, UseQueue, grant, next_use


class IndependentSet(FaultReporter, ABC):
    """An independent set that can change. Elements keep their input numbers, also in a minor."""

    work_per_element: int  # see `Structure`

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def fits(self, element: int) -> bool:
        """Whether the set stays independent with this further element."""

    @abstractmethod
    def add(self, element: int) -> None:
        """Take an element that fits."""

    @abstractmethod
    def exchange(self, leaver: int, element: int) -> None:
        """Take an element in place of a member on its circuit."""

    @abstractmethod
    def circuit(self, element: int, among: Flags, passed: set[int]) -> Iterator[int]:
        """The members on the fundamental circuit of a dependent element that `among` marks.

        Calls that share `passed` may leave out what an earlier one gave.
        """

    def replaces_any(self, element: int, among: Flags) -> bool:
        """Whether `circuit` would give something."""
        return next(self.circuit(element, among, set()), None) is not None

    def greedy(self, order: list[int], most: int) -> list[int]:
        """The places of the first elements that fit on top of this set, which stays as it is."""
        grown, places = self.copy(), list[int]()
        for place, element in enumerate(order):
            if len(places) == most:
                break
            if grown.fits(element):
                grown.add(element)
                places.append(place)
        return places


class Generic(Structure):
    """A minor of a matroid of `inputs` elements, given by `start`, a set that has `contracted`.

    The minor's elements have the numbers `ids` in that matroid.
    """

    def __init__(
        self, start: IndependentSet, inputs: int, ids: Ints, rank: int, contracted: Ints = NOTHING
    ) -> None:
        self.start, self.inputs, self.ids, self.rank = start, inputs, ids, rank
        self.contracted, self.size = contracted, len(ids)
        self.work_per_element = start.work_per_element

    @classmethod
    def of(cls, empty: IndependentSet, size: int) -> "Generic":
        """The matroid itself. Later searches stop at its rank, so that is checked in two orders."""
        ids = np.arange(size)
        rank = len(empty.greedy(ids.tolist(), size))
        matroid = cls(empty, size, ids, rank)
        matroid._require_rank(ids[::-1][empty.greedy(ids[::-1].tolist(), size)])
        return matroid

    def greedy(self, order: Ints) -> Ints:
        taken = order[self.start.greedy(self.ids[order].tolist(), self.rank)]
        if len(order) == self.size:
            self._require_rank(taken)
        return taken

    def _require_rank(self, base: Ints) -> None:
        if len(base) != self.rank:
            rank = self.rank + len(self.contracted)
            size = len(base) + len(self.contracted)
            raise self.broken(base, f"is a base of size {size}, while another has size {rank}")

    def broken(self, elements: Ints, fault: str) -> Exception:
        return self.start.broken(np.concatenate([self.contracted, self.ids[elements]]), fault)

    def pack(self, uses: UseQueue, pause: Callable[[], None]) -> tuple[list[Ints], Ints]:
        union, due = _Union(self, uses.units, pause), uses.units * self.rank
        while due and (element := next_use(uses)) >= 0:
            if union.insert(int(self.ids[element])):
                grant(uses, element)
                due -= 1
        number = ints(self.inputs)
        number[self.ids] = np.arange(self.size)
        bases = [number[sorted(members)] for members in union.members]
        for base in bases:
            self._require_rank(base)
        return bases, union.piece[self.ids]

    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        base, ids = self._with(best), self.ids
        others = np.flatnonzero(~flags(self.size, best))
        fixed, price = flags(self.inputs, ids[best]), np.full(self.inputs, np.nan)
        price[ids[best]] = cost[best]
        for other, element in zip(others.tolist(), ids[others].tolist(), strict=True):
            near = cost[other] - price <= slack
            if base.replaces_any(element, near):
                fixed[list(base.circuit(element, near & fixed, set()))] = False
            else:
                fixed[element] = True
        return fixed[ids]

    def minor(self, contracted: Ints, kept: Ints) -> Structure:
        """`kept` must complete `contracted` to a base."""
        return Generic(
            self._with(contracted), self.inputs, self.ids[kept], self.rank - len(contracted),
            np.concatenate([self.contracted, self.ids[contracted]]),
        )  # fmt: skip

    def _with(self, elements: Ints) -> IndependentSet:
        grown = self.start.copy()
        for element in self.ids[elements].tolist():
            grown.add(element)
        return grown


# By element: the one that would take its place, and in which set. None for the new element.
_Labels = dict[int, tuple[int, int] | None]


class _Union:
    """k independent sets that take element after element.

    Every set spans what a failed search has labelled. No later chain of exchanges can pass through
    that piece, so it is not searched again.
    """

    def __init__(self, matroid: Generic, k: int, pause: Callable[[], None]) -> None:
        self.sets = [matroid.start.copy() for _ in range(k)]
        self.members: list[set[int]] = [set() for _ in range(k)]
        self.piece = ints(matroid.inputs)
        self._spanned: list[set[int]] = [set() for _ in range(k)]  # spans only grow
        self._live = flags(matroid.inputs, matroid.ids)
        self._rank, self._pause, self._pieces = matroid.rank, pause, 0

    def insert(self, element: int) -> bool:
        """Whether some chain of exchanges has made room for one more use of the element."""
        self._pause()
        if not self._live[element]:
            return False
        labels: _Labels = {element: None}
        if self._place(element, labels):
            return True
        if element not in self.members[0] and not self.sets[0].replaces_any(element, self._live):
            return False
        if self._search(element, labels):
            return True
        self._pieces += 1
        self._live[list(labels)], self.piece[list(labels)] = False, self._pieces
        return False

    def _search(self, first: int, labels: _Labels) -> bool:
        """Breadth first, since only a shortest chain is sure to keep the sets independent."""
        unlabelled, queue = self._live.copy(), [first]
        unlabelled[first] = False
        passed: list[set[int]] = [set() for _ in self.sets]
        for element in queue:
            for index, independent in enumerate(self.sets):
                if element in self.members[index]:
                    continue
                self._pause()
                for leaver in independent.circuit(element, unlabelled, passed[index]):
                    labels[leaver], unlabelled[leaver] = (element, index), False
                    if self._place(leaver, labels):
                        return True
                    queue.append(leaver)
        return False

    def _place(self, element: int, labels: _Labels) -> bool:
        """Add the element to the smallest set where it fits, and make its chain's exchanges."""
        sizes = list(map(len, self.members))
        for index in sorted(range(len(sizes)), key=sizes.__getitem__):
            if sizes[index] == self._rank:
                break
            if element in self.members[index] or element in self._spanned[index]:
                continue
            if self.sets[index].fits(element):
                self.sets[index].add(element)
                self.members[index].add(element)
                # Last to first: then no exchange breaks the circuit of one that is still to come.
                while (label := labels[element]) is not None:
                    leaver, (element, index) = element, label
                    self.sets[index].exchange(leaver, element)
                    self.members[index] ^= {leaver, element}
                return True
            self._spanned[index].add(element)
        return False
