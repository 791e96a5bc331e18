"""Calls the user's oracle, and checks each answer against the limit and its declared factors."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.ties import estimated_scale
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.graph.columns.weights import Number
from manyways.limits import MAX_WEIGHT, TOLERANCE, require_exact
from manyways.problems.oracles.declaration import Declaration
from manyways.problems.oracles.protocol import Oracle, Request

# However large an integer weight, its tolerance stays far below one.
_INTEGER_TOLERANCE = 1e-3


class UserSolution(NamedTuple):
    """A solution as the user gave it."""

    value: Any
    weight: Number
    cost: float  # minus the weight when maximising


class CheckedOracle:
    """The oracle in one call of `diversify`. Its best solution sets the limits."""

    def __init__(self, oracle: Oracle[Any], declared: Declaration, options: Options) -> None:
        self.oracle, self.declared, self.options = oracle, declared, options
        self.clock = Clock(options.time_limit)
        self.sign = -1 if declared.maximize else 1
        best = oracle.best()
        if best is None:
            raise NoSolutionError("The problem has no solution: best() returned None.")
        self.best = self._user_solution(best)
        self.strict = self._strict_limits()
        # The engine's limits are wider by the declared factor b, so the oracle may overshoot.
        self.limits = self.strict._replace(cap=self._tolerated(self.strict.cap))

    def _user_solution(self, value: Any) -> UserSolution:
        weight = checked_number(self.oracle.weight(value), "weight", value)
        return UserSolution(value, weight, float(self.sign * weight))

    def _strict_limits(self) -> Limits:
        options, best = self.options, self.best
        options.require_positive(best.weight, 0)
        try:
            scale = estimated_scale(best.cost)
            limits = options.limits(best.cost, integral=False, scale=scale, maximize=self.sign < 0)
            return self._integral(limits) if isinstance(best.weight, int) else limits
        except NoSolutionError:
            if self.declared.best_is_optimal:
                raise
            raise InputError(
                f"best() returned the weight {best.weight}, which misses the budget "
                f"{options.budget}; return a solution that meets it, or relax the budget."
            ) from None

    def _integral(self, limits: Limits) -> Limits:
        """Limits that tell integers apart. Other weights may be floats, so none is rounded down."""
        options, best = self.options, self.best.cost
        exact = options.limits(best, integral=True, maximize=self.declared.maximize).cap
        if options.budget is not None:
            limit = self.sign * options.budget
        elif options.stretch == math.inf:
            limit = math.inf
        else:
            limit = best * (options.stretch or 1) ** self.sign
        optimal = min(limits.best, best + _INTEGER_TOLERANCE)
        limit = min(limits.cap, limit + _INTEGER_TOLERANCE, math.nextafter(exact + 1, best))
        return Limits(optimal, max(optimal, exact, limit))

    def _tolerated(self, limit: float) -> float:
        return limit * self.declared.b if limit > 0 else limit / self.declared.b

    def ask(
        self, limit: float, is_chosen: Callable[[Any], bool], **fields: Any
    ) -> UserSolution | None:
        """The answer to a request for solutions that cost at most `limit`."""
        self.clock.check()
        limit = min(limit, self.strict.cap)
        fields |= {"limit": self.sign * limit + 0.0, "seed": self.options.seed}
        request = Request(_oracle=self.oracle, _is_chosen=is_chosen, **fields)
        value = self.oracle.furthest(request)
        if value is None:
            return None
        answer, b = self._user_solution(value), self.declared.b
        if answer.cost > self._tolerated(limit):
            raise InputError(
                f"{_said(answer)}, which is {'under' if self.sign < 0 else 'over'} the limit "
                f"{request.limit:.9g}{f' by more than the factor {b}' * (b > 1)}; keep to "
                "request.limit, or declare a larger b in factors."
            )
        if self.declared.best_is_optimal and answer.cost < 2 * self.best.cost - self.strict.best:
            raise InputError(
                f"{_said(answer)}, which beats the {self.best.weight} of best(); mend best(), or "
                "leave best_is_optimal False."
            )
        return answer

    def require_same_weight(self, known: UserSolution, weight: Number) -> None:
        """Refuse a second weight for one solution."""
        integral = isinstance(known.weight, int) and isinstance(weight, int)
        room = 0 if integral else TOLERANCE * max(map(estimated_scale, (known.weight, weight)))
        if abs(known.weight - weight) > max(room, 1e-14):
            raise InputError(
                f"The solution {quoted(known.value)} weighed {known.weight}, and now {weight}. "
                "Solutions with the same elements, or at distance 0, must weigh the same, and one "
                "that was returned must not be changed: return a copy."
            )


def checked_number(number: Any, method: str, *arguments: Any) -> Number:
    """What a method of the oracle returned, if it is a finite number."""
    if getattr(number, "ndim", None) == 0:
        number = number.item()
    number = float(number) if isinstance(number, Decimal) else number
    if not isinstance(number, Real) or not -MAX_WEIGHT <= number <= MAX_WEIGHT:  # type: ignore[operator]
        raise InputError(
            f"{method}({', '.join(map(quoted, arguments))}) returned {quoted(number)}; it must "
            f"return a finite number, of a size up to {MAX_WEIGHT:g}."
        )
    if not isinstance(number, Integral):
        return float(number)
    require_exact(int(number), f"The integers of {method}()")
    return int(number)


def _said(answer: UserSolution) -> str:
    return f"furthest() returned {quoted(answer.value)} of weight {answer.weight}"
