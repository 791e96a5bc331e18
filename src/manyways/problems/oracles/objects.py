"""The space for an oracle whose solutions are any objects, with the user's own distance.

The distances are kept in a matrix, and checked against the axioms of a metric as they arrive.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Floats
from manyways.engine.core.space import Members
from manyways.errors import InputError, quoted
from manyways.problems.oracles.avoiding import EFFORT, AvoidingSpace, already_chosen
from manyways.problems.oracles.checked_oracle import CheckedOracle, UserSolution, checked_number
from manyways.rounding import USER_DISTANCE_ERROR

# Triangles are checked where two of the corners are among this many first solutions.
_TRIANGLES = 128


class ObjectSpace(AvoidingSpace):
    """Each distance is measured when the later of the two solutions arrives."""

    effort = EFFORT

    def __init__(self, checked: CheckedOracle) -> None:
        super().__init__(checked.options, checked.limits, checked.clock)
        self.checked, self.answers = checked, {}
        self.known: list[UserSolution] = []
        self._matrix = np.zeros((16, 16))
        self._add(checked.best)

    @property
    def metric(self) -> bool:  # type: ignore[override]
        return self.checked.declared.metric

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self._matrix[np.ix_(rows, columns)]

    def ask(self, chosen: Members, limit: float) -> int | None:
        values = tuple(self.known[member].value for member in chosen)

        def is_chosen(value: Any) -> bool:
            zero = self._zero(value)
            return any(self._distance(value, other) <= zero for other in values)

        answer = self.checked.ask(limit, is_chosen, chosen=values)
        if answer is None:
            return None
        if (member := self._add(answer)) in chosen:
            raise already_chosen(answer.value, "Solutions at distance 0 count as the same.")
        return member

    def _distance(self, one: Any, other: Any) -> float:
        distance = checked_number(self.checked.oracle.distance(one, other), "distance", one, other)
        if distance < -USER_DISTANCE_ERROR:
            raise InputError(
                f"distance({quoted(one)}, {quoted(other)}) returned {distance}; a distance must "
                "not be negative."
            )
        return max(0.0, distance)

    def _zero(self, value: Any) -> float:
        """The distance of a solution from itself."""
        if (zero := self._distance(value, value)) > USER_DISTANCE_ERROR:
            raise InputError(
                f"distance() puts {quoted(value)} at {zero} from itself; it must return 0 there. "
                "To use a similarity, subtract it from its greatest value."
            )
        return zero

    def _add(self, answer: UserSolution) -> int:
        value, count, zero = answer.value, len(self), self._zero(answer.value)
        row = np.array([self._distance(value, other.value) for other in self.known], dtype=float)
        if count and row.min() <= zero:
            self.checked.require_same_weight(self.known[int(row.argmin())], answer.weight)
            return int(row.argmin())
        back = np.array([self._distance(other.value, value) for other in self.known], dtype=float)
        if count:
            self._check_metric(row, back)
        if count == len(self._matrix):
            self._matrix = np.pad(self._matrix, (0, count // 4))
        self._matrix[count, :count] = self._matrix[:count, count] = (row + back) / 2
        self.known.append(answer)
        self.costs.append(answer.cost)
        return count

    def _check_metric(self, row: Floats, back: Floats) -> None:
        declared, noise = self.checked.declared, 1e-9 * float(row.max())
        declared.check_distance(float(row.max()))
        if abs(row - back)[worst := abs(row - back).argmax()] > noise:
            evidence = f"it gave {row[worst]:g} one way and {back[worst]:g} the other"
            declared.retract_metric(f"{evidence}; their mean is used")
            declared.retract_factor("distance() is not symmetric")
        near = row[:_TRIANGLES]
        third = self._matrix[: len(near), : len(near)]
        excess = np.maximum(third - np.add.outer(near, near), abs(near[:, None] - near) - third)
        if excess.max() > noise:
            one, other = divmod(int(excess.argmax()), len(near))
            sides = ", ".join(f"{x:g}" for x in sorted((near[one], near[other], third[one, other])))
            declared.retract_metric(f"the distances {sides} break the triangle inequality")


class MeasuredDistances(NamedTuple):
    """The distances within the final set."""

    known: Floats

    def matrix(self, count: int | None = None) -> Array:
        return self.known[:count, :count]

    def smallest(self) -> float:
        return min(float(row[:place].min()) for place, row in enumerate(self.known) if place)
