"""An independent set that can change: all that the generic solver needs of a matroid."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Self

from manyways.arrays import Flags, Ints
from manyways.problems.bases.structure import own_fault


class Independent(ABC):
    """Elements have the numbers of the user's input, also in a minor."""

    dearness: int  # see `Structure`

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
        """The marked members that an element which does not fit could replace.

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

    def broken(self, elements: Ints, fault: str) -> Exception:
        """The error for a set that no matroid would have led to."""
        return own_fault(fault)
