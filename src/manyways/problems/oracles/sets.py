"""The family and the pools for an oracle whose solutions are sets of the user's elements."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Set
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, flags
from manyways.engine.core.family import Depth, Family, Found, Query, Setting, Subproblem
from manyways.engine.core.pool import Pool
from manyways.engine.core.ranking import Ranking, list_by_oracle
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.weights import Weights
from manyways.problems.oracles.avoiding import EFFORT, AvoidingSpace, already_chosen
from manyways.problems.oracles.checked_oracle import CheckedOracle, UserSolution

# The calls after which a listing gives up, unless `exact` depends on it.
_LISTING_CALLS = 500


def labels_of(elements: Any) -> list[Any]:
    """The oracle's elements, in an order that is the same in every process."""
    if not isinstance(elements, Collection):
        raise InputError(f"elements must be a collection such as a list, not {quoted(elements)}.")
    unordered = isinstance(elements, set | frozenset)
    labels = sorted(elements, key=repr) if unordered else list(elements)
    _require_distinct(labels, "elements")
    return labels


def _require_distinct(labels: list[Any], owner: str) -> None:
    try:
        if len(set(labels)) == len(labels):
            return
    except TypeError as error:
        raise InputError(f"{owner} has an {error}; use labels such as tuples.") from None
    twice = Counter(labels).most_common(1)[0][0]
    raise InputError(f"{owner} has {quoted(twice)} more than once; give each element once.")


class SetFamily(Family):
    """Weights belong to whole solutions, so the elements cost nothing."""

    effort = replace(EFFORT, starts=3)

    def __init__(
        self, checked: CheckedOracle, labels: list[Any], diversity_weights: Weights
    ) -> None:
        self.checked, self.labels = checked, labels
        self._positions = {label: position for position, label in enumerate(labels)}
        self._known: dict[bytes, UserSolution] = {}
        # For the gains that are being asked about: what the empty set would score, and against how
        # many chosen solutions.
        self.offset, self.others = 0.0, 0.0
        weights = np.zeros(len(labels)), diversity_weights.values, diversity_weights.integral
        best = self._kept(checked.best)
        super().__init__(Setting(*weights, best, checked.limits, checked.options, checked.clock))

    def positions(self, value: Any) -> Ints:
        """The user's solution as the engine has it."""
        elements = self.checked.oracle.elements_of(value)
        if not isinstance(elements, Iterable) or (elements is value and iter(value) is value):
            raise InputError(
                f"The solution {quoted(value)} is no collection of elements; return a list or a "
                "set, or write elements_of(solution)."
            )
        labels = list(elements)
        _require_distinct(labels, "A solution")
        if unknown := [label for label in labels if label not in self._positions]:
            raise InputError(
                f"A solution has {listed(unknown)}, which the oracle's elements lack; they are "
                f"{listed(self.labels)}."
            )
        return np.array(sorted(self._positions[label] for label in labels), dtype=np.int64)

    def _kept(self, answer: UserSolution) -> Ints:
        solution = self.positions(answer.value)
        known = self._known.setdefault(solution.tobytes(), answer)
        self.checked.require_same_weight(known, answer.weight)
        return solution

    def user_solution(self, solution: Ints) -> UserSolution:
        return self._known[solution.tobytes()]

    def cost_of(self, solution: Ints) -> float:
        return self.user_solution(solution).cost

    def _named(self, elements: Ints) -> Set[Any]:
        return frozenset(self.labels[element] for element in elements.tolist())

    def ask(
        self, gain: Floats, limit: float, subproblem: Subproblem, chosen: list[Ints]
    ) -> Ints | None:
        """The oracle's answer, checked."""
        taken = {solution.tobytes() for solution in chosen}
        answer = self.checked.ask(
            limit,
            lambda value: self.positions(value).tobytes() in taken,
            chosen=tuple(self.user_solution(solution).value for solution in chosen),
            gain=dict(zip(self.labels, gain.tolist(), strict=True)),
            offset=self.offset,
            forced_in=self._named(subproblem.inside),
            forced_out=self._named(subproblem.outside),
        )
        if answer is None:
            return None
        solution = self._kept(answer)
        if solution.tobytes() in taken:
            raise already_chosen(answer.value, "Or obey forced elements, and set accepts_forced.")
        has = flags(self.size, solution)
        for wrong, fault in (
            (subproblem.inside[~has[subproblem.inside]], "lacks {} of request.forced_in"),
            (subproblem.outside[has[subproblem.outside]], "has {} of request.forced_out"),
        ):
            if len(wrong):
                raise InputError(
                    f"furthest() returned {quoted(answer.value)}, which "
                    f"{fault.format(quoted(self.labels[wrong[0]]))}; obey the forced elements, "
                    "or return None if no solution does."
                )
        return solution

    def search(self, query: Query) -> Found:
        solution = self.ask(query.gain, query.limit, query.subproblem, [])
        declared = self.checked.declared
        if solution is None:
            return Found(None, declared.dual_bound(None, self.others))
        gain = float(query.gain[solution].sum())
        if declared.a == 1:
            return Found(solution, gain)
        # The factor is on the summed distance. On the gain, which has any sign, it says nothing.
        dual_bound = declared.dual_bound(self.offset + gain, self.others) - self.offset
        return Found(solution, max(gain, dual_bound))

    def listing(self, most: int) -> list[Ints] | None:
        declared, gain = self.checked.declared, np.zeros(self.size)
        needed = self.options.exact and not declared.exact
        calls = most * (self.size + 1) + 1 if needed else _LISTING_CALLS
        if declared.a is None or calls <= (self.size if declared.nested else len(self.best)):
            return None
        any_solution = partial(self.ask, gain, self.limits.cap, chosen=[])
        return list_by_oracle(self, most, any_solution, calls)

    def extensions(self, solution: Ints) -> Ints:
        nested = self.checked.declared.nested
        return np.flatnonzero(~flags(self.size, solution)) if nested else NOTHING


class AvoidingPool(AvoidingSpace, Pool):
    """The sets of an oracle that avoids the chosen ones itself."""

    family: SetFamily

    def __init__(self, family: SetFamily) -> None:
        super().__init__(family)
        self.checked, self.answers, self.effort = family.checked, {}, EFFORT

    def ask(self, chosen: Members, limit: float) -> int | None:
        family, uses = self.family, self.counts(chosen)
        family.offset = float(family.diversity_weight @ uses)
        gain = family.diversity_weight * (len(chosen) - 2 * uses)
        solution = family.ask(gain, limit, Subproblem(), self.of(chosen))
        return None if solution is None else self.add(solution)

    @property
    def takes_any_gains(self) -> bool:  # type: ignore[override]
        return isinstance(self, ForcingPool) and self.checked.declared.exact

    @property
    def probes(self) -> int:
        return _LISTING_CALLS if self.takes_any_gains else self.effort.swaps

    def probe(
        self, request: OracleRequest, leaver: int, shake: float, random: np.random.Generator
    ) -> int | None:
        return (Pool if self.takes_any_gains else Space).probe(self, request, leaver, shake, random)


class ForcingPool(AvoidingPool):
    """The sets of an oracle that accepts forced elements: Lawler's method avoids the chosen."""

    def list_all(self, most: int) -> bool:
        return Pool.list_all(self, most)

    def ranking(self, query: Query) -> Ranking:
        # At the exact depth Lawler's method takes an answer's gain for its subproblem's dual bound.
        exact = self.checked.declared.exact
        return super().ranking(query if exact else query._replace(depth=Depth.DEEP))

    def furthest(self, request: OracleRequest) -> Answer:
        family, others, emphasis = self.family, request.others, request.emphasis
        family.offset = float(family.diversity_weight @ self.counts(others, emphasis))
        family.others = len(others) if emphasis is None else float(emphasis.sum())
        try:
            found, dual_bound = Pool.furthest(self, request)
        finally:
            family.offset = family.others = 0.0
        if request.emphasis is None and not self.complete:
            self.audit(request, dual_bound)
        # An overshooting answer is no use where an optimal one is wanted.
        found = [member for member in found if self.costs[member] <= self.limit_of(request)]
        return Answer(found, math.inf if self.checked.declared.a is None else dual_bound)
