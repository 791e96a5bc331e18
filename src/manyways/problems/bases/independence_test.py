"""A matroid from the user's independence oracle: asked seldom, and checked against the axioms.

Sets are Python integers, with one bit an element.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, Self

import numpy as np

from manyways.arrays import Flags, Ints, flags
from manyways.errors import InputError, listed, quoted
from manyways.problems.bases.generic import IndependentSet
from manyways.words import counted

# A subset of an independent set is independent, and a superset of a dependent one dependent. So
# many recent answers of either kind are searched for that.
_RECENT = 64
# The cache of answers is cleared at this size.
_MEMORY_BYTES = 100_000_000
# How many sets of each kind are tried around a base that is returned.
_SPOT_CHECKS = 4
# The pairs of answers that are compared at the end: all of them, in a small run.
_AUDIT_WORK = 1_000_000


def _bits(marks: Flags) -> int:
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")


def _elements(bits: int) -> list[int]:
    packed = np.frombuffer(bits.to_bytes((bits.bit_length() + 7) // 8, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little").view(np.bool_)).tolist()


def _bits_of(elements: Sequence[int]) -> int:
    return sum(1 << element for element in elements)


class IndependenceTest:
    """The user's function, with the answers that it has given in one run."""

    def __init__(self, labels: Sequence[Any], function: Callable[[frozenset[Any]], Any]) -> None:
        self._labels, self._function, self.calls = labels, function, 0
        self._answers: dict[int, bool] = {}
        self._independent: deque[int] = deque(maxlen=_RECENT)
        self._dependent: deque[int] = deque(maxlen=_RECENT)

    def empty_set(self) -> "OracleSet":
        if not self._ask(0):
            raise self._violation("it calls the empty set dependent")
        return OracleSet(self)

    def independent(self, bits: int) -> bool:
        if (answer := self._answers.get(bits)) is not None:
            return answer
        if any(known & bits == bits for known in self._independent):
            return True
        return not any(known & bits == known for known in self._dependent) and self._ask(bits)

    def _ask(self, bits: int) -> bool:
        self.calls += 1
        answer = self._function(frozenset(map(self._labels.__getitem__, _elements(bits))))
        if not isinstance(answer, int | np.bool_ | np.integer) or answer not in (0, 1):
            raise InputError(
                f"is_independent gave {quoted(answer)} for {self._shown(bits)}; it must return "
                "True or False."
            )
        if len(self._answers) * (100 + len(self._labels) // 8) > _MEMORY_BYTES:
            self._answers.clear()
        if self._answers.setdefault(bits, bool(answer)) != answer:
            raise self._violation(f"it has changed its answer for {self._shown(bits)}")
        if answer and self._independent and self._independent[0] & bits == self._independent[0]:
            self._independent.popleft()
        (self._independent if answer else self._dependent).appendleft(bits)
        return bool(answer)

    def confirm(self, base: Ints) -> None:
        """Ask about a base and some sets around it, whatever could be inferred."""
        inside = flags(len(self._labels), base)
        bits, members = _bits(inside), base.tolist()
        if not self._ask(bits):
            raise self.broken(bits, "is dependent, though the exchange axiom makes it a base")
        for known, answer in self._answers.items():
            if not answer and known & bits == known:
                raise self._not_hereditary(known, bits)
        for place in _spot_check_places(len(members)):
            for part in (bits ^ 1 << members[place], _bits_of(members[: place + 1])):
                if not self._ask_once(part):
                    raise self._not_hereditary(part, bits)
        others = np.flatnonzero(~inside).tolist()
        for place in _spot_check_places(len(others)):
            if self._ask_once(larger := bits | 1 << others[place]):
                raise self.broken(larger, f"is independent, while a base has size {len(base)}")

    def audit(self) -> Iterator[str]:
        """Search the answers for a breach of the exchange axiom, then yield the result's note."""
        yes = sorted((s for s, answer in self._answers.items() if answer), key=int.bit_count)
        no = (s for s, answer in self._answers.items() if not answer)
        removals = ((bits, element) for bits in no for element in _elements(bits))
        spans: dict[int, int] = {}  # by set: itself, and the elements that it was refused
        for bits, element in islice(removals, _AUDIT_WORK // (10 + len(self._labels) // 200)):
            small = bits ^ 1 << element
            spans[small] = spans.get(small, 0) | bits
        widest = sorted(spans, key=lambda small: -(spans[small] ^ small).bit_count())
        for small in widest[: _AUDIT_WORK // len(yes) if yes else 0]:
            span, size = spans[small], small.bit_count()
            large = next((s & span for s in yes if (s & span).bit_count() > size), None)
            if large is not None and any(s & small == small for s in yes):
                raise self._violation(
                    f"{self._shown(small)} and {self._shown(large)} are independent, but the first "
                    "cannot take any element of the second"
                )
        yield f"is_independent was called {counted(self.calls, 'time')}."

    def _ask_once(self, bits: int) -> bool:
        return self._answers[bits] if bits in self._answers else self._ask(bits)

    def broken(self, bits: int, fault: str) -> InputError:
        """The error for this set, with a plainer witness if the answers hold one."""
        yes = [known for known, answer in self._answers.items() if answer and known & bits == bits]
        if yes and not self._ask_once(bits):
            return self._not_hereditary(bits, yes[0])
        for known, answer in self._answers.items():
            if not answer and known & bits == known and self._answers.get(bits):
                return self._not_hereditary(known, bits)
        return self._violation(f"{self._shown(bits)} {fault}")

    def _not_hereditary(self, part: int, superset: int) -> InputError:
        return self._violation(
            f"it calls {self._shown(superset)} independent, and its subset {self._shown(part)} "
            "dependent"
        )

    def _violation(self, witness: str) -> InputError:
        return InputError(
            f"is_independent breaks the matroid axioms: {witness}. Subsets of an independent set "
            "must be independent, and a smaller one must be able to grow from any larger one."
        )

    def _shown(self, bits: int) -> str:
        return "{" + listed((self._labels[element] for element in _elements(bits)), 40) + "}"


def _spot_check_places(count: int) -> range:
    return range(0, count, max(1, -(-count // _SPOT_CHECKS)))


class OracleSet(IndependentSet):
    """A set that the oracle holds to be independent."""

    work_per_element = 500

    def __init__(self, oracle: IndependenceTest, bits: int = 0) -> None:
        self._oracle, self._bits = oracle, bits

    def copy(self) -> Self:
        return type(self)(self._oracle, self._bits)

    def fits(self, element: int) -> bool:
        return self._oracle.independent(self._bits | 1 << element)

    def add(self, element: int) -> None:
        self._bits |= 1 << element

    def exchange(self, leaver: int, element: int) -> None:
        self._bits ^= 1 << leaver | 1 << element
        if not self._oracle.independent(self._bits):
            fault = "is dependent, though the exchange axiom makes it independent"
            raise self._oracle.broken(self._bits, fault)

    def _makes_room(self, leavers: int, element: int) -> bool:
        return bool(leavers) and self._oracle.independent(self._bits ^ leavers | 1 << element)

    def replaces_any(self, element: int, among: Flags) -> bool:
        return self._makes_room(self._bits & _bits(among), element)

    def circuit(self, element: int, among: Flags, passed: set[int]) -> Iterator[int]:
        if self.replaces_any(element, among):
            yield from self._bisect(_elements(self._bits & _bits(among)), element)

    def _bisect(self, members: list[int], element: int) -> Iterator[int]:
        """The members that lie on the element's circuit, given that at least one does."""
        if len(members) == 1:
            yield members[0]
            return
        left, right = members[: len(members) // 2], members[len(members) // 2 :]
        if self._makes_room(_bits_of(left), element):
            yield from self._bisect(left, element)
            if not self._makes_room(_bits_of(right), element):
                return
        yield from self._bisect(right, element)

    def greedy(self, order: list[int], most: int) -> list[int]:
        """Galloping: the longer elements keep fitting, the more are tried in one call."""
        bits, places, place, streak = self._bits, list[int](), 0, 0
        while place < len(order) and len(places) < most:
            run = order[place : place + min(max(1, streak // 2), most - len(places))]
            if self._oracle.independent(grown := bits | _bits_of(run)):
                places += range(place, place + len(run))
                bits, place, streak = grown, place + len(run), streak + len(run)
            else:
                place, streak = place + (len(run) == 1), len(run) // 2
        return places

    def broken(self, elements: Ints, fault: str) -> Exception:
        return self._oracle.broken(_bits_of(elements.tolist()), fault)
