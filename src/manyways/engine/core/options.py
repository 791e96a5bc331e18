"""The keywords that all families share, checked, and the weight limits that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np

from manyways.engine.core.ties import integral_budget, intended_fraction
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.limits import MAX_K, TOLERANCE, require_exact

Objective = Literal["sum", "min"]


class Limits(NamedTuple):
    """Costs, with the tolerance added. When maximising, a cost is minus the weight."""

    best: float  # a solution that costs no more is optimal
    cap: float  # a solution that costs no more is admissible

    @property
    def tight(self) -> bool:
        """Whether only optimal solutions are admissible."""
        return self.cap <= self.best


@dataclass(frozen=True, kw_only=True)
class Options:
    """See docs/api.md for the meaning of each."""

    k: int
    stretch: float | None = None
    budget: float | None = None
    objective: Objective = "sum"
    distinct: bool = True
    include_best: bool = True
    exact: bool = False
    quick: bool = False
    time_limit: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        # Values of the plain types, the usual case, need neither a check nor a conversion.
        if type(self.k) is not int or not 1 <= self.k <= MAX_K:
            self._set("k", require_integer("k", self.k, 1, MAX_K))
        if type(self.seed) is not int or self.seed < 0:
            self._set("seed", require_integer("seed", self.seed, 0, math.inf))
        given = self.__dict__
        for name, least in (("stretch", 1), ("budget", -math.inf), ("time_limit", 0)):
            if given[name] is not None:
                self._set(name, require_number(name, given[name], least))
        for name in ("distinct", "include_best", "exact", "quick"):
            if type(given[name]) is not bool:
                self._set(name, require_flag(name, given[name]))
        if self.quick and self.exact:
            raise InputError("Give quick=True or exact=True, not both: a quick set is not proven.")
        if self.stretch is not None and self.budget is not None:
            raise InputError("Give stretch or budget, not both: they set the same limit.")
        if not isinstance(self.objective, str) or self.objective not in ("sum", "min"):
            raise InputError(f'objective must be "sum" or "min", not {quoted(self.objective)}.')

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Options":
        """The options among a solver's arguments, by name: give it `locals()`."""
        return cls(**{name: arguments[name] for name in _NAMES if name in arguments})

    @property
    def rest_on_optimum(self) -> bool:
        """Whether the admissible sets depend on the best weight, by `include_best` or a stretch."""
        return self.include_best or (self.budget is None and self.stretch != math.inf)

    def require_positive(self, weight: float, noise: float, title: str = "The best weight") -> None:
        """Refuse a stretch where the best weight is at most `noise`, and so is not positive."""
        if weight <= noise and self.stretch not in (None, 1, math.inf):
            raise InputError(
                f"{title} is {weight}, and stretch is a factor that needs a positive one; give "
                "the limit as a budget."
            )

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def remedy(self, best_weight: float, *rules: str) -> str:
        """What to relax when too few solutions come back, given the further keywords in force."""
        limit = ("stretch", self.stretch or 1) if self.budget is None else ("budget", self.budget)
        if best_weight <= 0 and self.budget is None and limit[1] < math.inf:
            return "Give a budget to admit more."  # No factor of such a weight admits any.
        names = [*rules, *[limit[0]] * (abs(limit[1]) < math.inf)]
        return f"Relax {' or '.join(names)} to admit more." if names else ""

    def limits(
        self, best: float, integral: bool, scale: float | None = None, maximize: bool = False
    ) -> Limits:
        """The limits, given the cost of a best solution.

        `scale` is what the tolerance is a fraction of, where signs may differ: see `tie_scale`.
        """
        scale = abs(best) if scale is None else scale
        if integral:
            require_exact(scale, "The weights of the best solution")
        optimal = best if integral else best + TOLERANCE * scale
        sign = -1 if maximize else 1
        weight = sign * int(best) if integral else sign * best + 0.0
        limit: float
        if self.budget is not None:
            limit = sign * self.budget
        elif self.stretch is None or self.stretch == 1:
            return Limits(optimal, optimal)
        elif self.stretch == math.inf:
            limit = math.inf
        else:
            self.require_positive(weight, math.nextafter(best - optimal, -math.inf))
            top, bottom = intended_fraction(self.stretch).as_integer_ratio()[::sign]
            above, below = float(best).as_integer_ratio()
            # The product of the two fractions is exact, so only the last division rounds.
            top, bottom = (above * top, below * bottom) if weight > 0 else (above, below)
            limit = top // bottom if integral else _quotient(top, bottom)
        if abs(limit) != math.inf:
            if integral:
                limit = integral_budget(limit) if isinstance(limit, float) else math.floor(limit)
            else:
                limit = float(limit) + TOLERANCE * max(scale, abs(float(limit)))
        if limit < best:
            raise NoSolutionError(
                f"No solution meets the budget {self.budget}: the best weight is {weight}."
            )
        return Limits(optimal, max(optimal, float(limit) if limit < 1e300 else math.inf))


_NAMES = [field.name for field in fields(Options)]


def _quotient(top: int, bottom: int) -> float:
    try:
        return top / bottom
    except OverflowError:
        return math.inf


def require_integer(name: str, value: Any, least: float, most: float) -> int:
    """The value as an `int`, if it is one within the range."""
    if type(value) is int and least <= value <= most:  # Asking `Integral` is slow.
        return value
    is_integer = isinstance(value, Integral) and not isinstance(value, bool)
    if not (is_integer and least <= int(value) <= most):
        span = f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{name} must be an integer {span}, not {quoted(value)}.")
    return int(value)


def require_number(name: str, value: Any, least: float, most: float = math.inf) -> float:
    """The value as an `int` or a `float`, if it is a number within the range."""
    if type(value) in (float, int) and least <= value <= most:  # Asking `Real` is slow.
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= most:  # type: ignore[operator]
        span = "" if least == -math.inf else f" of at least {least}"
        span = span if most == math.inf else f" from {least} to {most}"
        raise InputError(f"{name} must be a number{span}, not {quoted(value)}.")
    return int(value) if isinstance(value, Integral) else float(value)


def require_flag(name: str, value: Any) -> bool:
    """The value as a `bool`. Text such as "no" is refused, since it would count as true."""
    if type(value) is bool:
        return value
    if not isinstance(value, bool | np.bool_ | Integral) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {quoted(value)}.")
    return bool(value)
