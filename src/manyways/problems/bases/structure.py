"""What the solver needs to know about a matroid whose elements are numbered from 0."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from manyways.arrays import Flags, Floats, Ints
from manyways.problems.bases.uses import Uses


def own_fault(fault: str) -> AssertionError:
    return AssertionError(f"manyways built a set that {fault}; please report this.")


class Packed(NamedTuple):
    """Bases that have each element as often as it was granted."""

    bases: list[Ints]
    # By element. Two of the bases stay bases when they trade all that they have of one piece.
    piece: Ints


class Structure(ABC):
    """One kind of matroid."""

    size: int
    # The work that `greedy` spends on an element, against a graph's. It scales the effort down.
    dearness = 1

    @abstractmethod
    def greedy(self, order: Ints) -> Ints:
        """Those of the elements that are independent of the ones before them, in their order."""

    @abstractmethod
    def pack(self, uses: Uses, pause: Callable[[], None]) -> Packed:
        """Grant each use that still fits into `uses.units` independent sets: matroid union."""

    @abstractmethod
    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        """Elements on which all bases within `slack` of `best` agree with it; maybe not all such.

        `best` is a cheapest base, in order of cost.
        """

    @abstractmethod
    def minor(self, contracted: Ints, kept: Ints) -> "Structure":
        """The matroid on `kept`, numbered anew, once the independent set `contracted` is taken."""

    def broken(self, elements: Ints, fault: str) -> Exception:
        """The error for a set that no matroid would have led to."""
        return own_fault(fault)
