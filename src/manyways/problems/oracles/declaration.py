"""What an oracle declares of itself, and the factors that follow (Gao and others, Theorem 1)."""

import math
from dataclasses import dataclass, field
from typing import Any

from manyways.engine.core.options import require_flag, require_number
from manyways.errors import InputError, quoted
from manyways.problems.oracles.protocol import Oracle


@dataclass
class Declaration:
    """The declaration, less whatever the oracle's own answers have refuted."""

    a: float | None  # no allowed solution scores more than this times an answer
    b: float  # an answer misses the limit by at most this factor
    similarity: bool
    diameter: float | None
    metric: bool
    best_is_optimal: bool
    maximize: bool
    forced: bool
    nested: bool
    retractions: list[str] = field(default_factory=list)

    @property
    def exact(self) -> bool:
        return self.a == 1 and self.b == 1

    def dual_bound(self, score: float | None, others: float) -> float:
        """The most that an allowed solution scores, given the answer's score against so many."""
        if self.a is None:
            return math.inf
        if score is None:
            return -math.inf
        if self.a == 1:
            return score
        if not self.similarity:
            return self.a * score
        assert self.diameter is not None
        most = others * self.diameter
        return max(score, most - (most - score) / self.a)

    def factor(self) -> float | None:
        """The approximation factor that the theorem gives for this declaration, if any."""
        if self.a is None or not self.metric:
            return None
        if self.conditional:
            return 4 if self.b == 1 else None
        return self.a * (2 if self.b == 1 else 4)

    @property
    def conditional(self) -> bool:
        """Whether the factor needs the best set to be spread widely enough."""
        return self.similarity and self.a not in (None, 1)

    def least_mean(self) -> float:
        """The mean distance that the best set needs for the conditional factor."""
        assert self.a is not None
        assert self.diameter is not None
        return self.diameter * 4 * (self.a - 1) / (1 + 2 * (self.a - 1))

    def retract_factor(self, evidence: str) -> None:
        if self.a is not None:
            self.a = None
            self.retractions.append(f"The declared factors do not hold: {evidence}.")

    def retract_metric(self, evidence: str) -> None:
        if self.metric:
            self.metric = False
            self.retractions.append(f"distance() is declared a metric, but {evidence}.")

    def check_distance(self, distance: float) -> None:
        if self.conditional and self.diameter is not None and distance > self.diameter * (1 + 1e-9):
            self.retract_factor(f"a distance of {distance:g} passes the diameter {self.diameter}")


def declaration_of(oracle: Any) -> Declaration:
    """The oracle's declaration. One that is malformed or contradicts itself is refused."""
    if not isinstance(oracle, Oracle):
        raise InputError(
            f"oracle must be an instance of a subclass of manyways.Oracle, not {quoted(oracle)}."
        )
    metric, optimal, maximize, forced, nested = (
        require_flag(name, getattr(oracle, name))
        for name in ("metric", "best_is_optimal", "maximize", "accepts_forced", "nested")
    )
    sets = oracle.elements is not None
    if sets == (getattr(oracle.distance, "__func__", None) is not Oracle.distance):
        raise InputError(
            f"The oracle has {'both elements and' if sets else 'neither elements nor'} a distance; "
            "set elements if its solutions are sets, or else write distance(one, other)."
        )
    if forced and not sets:
        raise InputError("accepts_forced needs elements; without them, avoid request.chosen.")
    if not isinstance(oracle.factors, tuple | list) or len(oracle.factors) != 2:
        raise InputError(f"factors must be a pair (a, b), not {quoted(oracle.factors)}.")
    a, b = oracle.factors
    a = None if a is None else _finite("The factor a", a, 1)
    if oracle.approximates not in ("distance", "similarity"):
        raise InputError(
            f'approximates must be "distance" or "similarity", not {quoted(oracle.approximates)}.'
        )
    diameter = None if oracle.diameter is None else _finite("diameter", oracle.diameter, 0)
    similarity, b = oracle.approximates == "similarity", _finite("The factor b", b, 1)
    metric |= sets
    declared = Declaration(a, b, similarity, diameter, metric, optimal, maximize, forced, nested)
    if declared.conditional and diameter is None:
        raise InputError(
            f"The factor {a} on similarity needs diameter, since a similarity is the diameter "
            "less the distance; set it to the greatest distance that two solutions can have."
        )
    return declared


def _finite(name: str, value: Any, least: float) -> float:
    number = require_number(name, value, least)
    if number == math.inf:
        raise InputError(f"{name} must be finite, not inf.")
    return number
