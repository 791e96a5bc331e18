"""The furthest-point oracle for a user's oracle that itself avoids the chosen solutions.

Its answers are remembered, and checked against the approximation factor that it declares.
"""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from manyways.engine.core.family import Effort
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.errors import InputError, quoted
from manyways.limits import MAX_K
from manyways.problems.oracles.checked_oracle import CheckedOracle

# Calls may be costly, so little is listed. The factor needs each solution to be inserted alone.
EFFORT = Effort(starts=1, listing=64, one_by_one=MAX_K)
# An answer is compared with at most this many of the solutions met before.
_RIVALS = 256


def already_chosen(value: Any, remedy: str) -> InputError:
    """The error for an oracle that should have avoided this answer."""
    return InputError(
        f"furthest() returned {quoted(value)}, which is already chosen; return a solution that is "
        f"not in request.chosen, or None if there is none. {remedy}"
    )


class AvoidingSpace(Space):
    """Subclasses give the scores, and put one question to the oracle."""

    # Only an exact oracle that accepts forced elements can be asked about any gains.
    takes_any_gains = False
    checked: CheckedOracle
    answers: dict[tuple[float, bytes], int | None]  # by limit and chosen solutions

    @abstractmethod
    def ask(self, chosen: Members, limit: float) -> int | None:
        """The number of the oracle's answer."""

    def _answer(self, chosen: Members, limit: float) -> int | None:
        self.clock.check()
        question = limit, np.sort(chosen).tobytes()
        if question not in self.answers:
            self.answers[question] = self.ask(chosen, limit)
        return self.answers[question]

    def furthest(self, request: OracleRequest) -> Answer:
        """The best of the oracle's answer and those met before. Emphasis only ranks these."""
        limit, others = self.limit_of(request), request.others
        candidates, dual_bound = [] if self.options.distinct else sorted(set(others)), -math.inf
        if not self.complete:
            answer = self._answer(others, limit)
            score = None if answer is None else float(self.scores([answer], others).sum())
            candidates += [] if answer is None else [answer]
            self.audit(request, self.checked.declared.dual_bound(score, len(others)))
            # The audit may have withdrawn the declared factor, so the bound is taken anew.
            dual_bound = self.checked.declared.dual_bound(score, len(others))
        candidates = [one for one in candidates if self.costs[one] <= limit]
        candidates += self._rivals(others, limit)
        if not candidates:
            return Answer([], dual_bound)
        scores = self.scores(candidates, others)
        merits = scores.sum(axis=1) if request.emphasis is None else scores @ request.emphasis
        found = [candidates[int(merits.argmax())]] if merits.max() > request.cutoff else []
        most = float(merits.max()) if request.emphasis is None else math.inf
        return Answer(found, max(dual_bound, most))

    def list_all(self, most: int) -> bool:
        while not self.complete and len(self) <= most:
            if self._answer(list(range(len(self))), self.limits.cap) is None:
                self.complete = self.checked.declared.a is not None
                break
        return self.complete

    def limit_of(self, request: OracleRequest) -> float:
        return self.limits.best if request.optimal_only else self.limits.cap

    def _rivals(self, others: Members, limit: float) -> Members:
        within = np.array(self.costs) <= limit
        within[others] = False
        return np.flatnonzero(within)[0 if self.complete else -_RIVALS :].tolist()

    def audit(self, request: OracleRequest, dual_bound: float) -> None:
        """Drop the declared factor if a solution met before passes the dual bound from it."""
        rivals = self._rivals(request.others, min(self.limit_of(request), self.checked.strict.cap))
        if rivals and dual_bound < math.inf:
            scores = self.scores(rivals, request.others)
            self.checked.declared.check_distance(float(scores.max()))
            if (score := float(scores.sum(axis=1).max())) * (1 - 1e-9) > dual_bound:
                self.checked.declared.retract_factor(
                    f"furthest() missed a solution at the summed distance {score:g}, which it "
                    "had returned before"
                )
