"""From the run to a result that claims only what the declaration proves."""

import math
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Ints
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.overshoot import overshoot_notes
from manyways.engine.report import Wording, report, report_sets
from manyways.errors import InputError, quoted
from manyways.problems.elements import Elements
from manyways.problems.oracles.claims import Claims
from manyways.problems.oracles.dialogue import Weighed, checked_number
from manyways.problems.oracles.objects import MeasuredDistances, Objects
from manyways.problems.oracles.sets import AvoidingPool
from manyways.results.metadata import Metadata, Naming, Shape
from manyways.results.result import Result
from manyways.results.solution import Export, Solution


class OracleSolution(Solution):
    """A solution of `diversify`.

    Attributes:
        value: The object that the oracle returned.
    """

    def __init__(self, answer: Weighed, elements: Ints, naming: Naming) -> None:
        super().__init__(elements, answer.weight, elements, naming)
        self.value: Any = answer.value

    def _export(self) -> Export:
        # A value may hold all its elements: in every row, it would square the size of the table.
        first, *rest = self.elements or [None]
        rows = [(self.value, first), *((None, element) for element in rest)]
        return Export({"value": self.value}, ("value", "element"), rows)

    def __repr__(self) -> str:
        return f"<Solution: weight {self.weight}, {quoted(self.value)}>"


def verdict(run: Run, space: Objects | AvoidingPool) -> Result:
    """The result, with its factor and the notes that qualify it."""
    dialogue, options = space.dialogue, run.options
    claims, strict = dialogue.claims, dialogue.strict.any
    over = sum(space.costs[member] > strict for member in run.members)
    maybe_fewer = options.distinct and sum(cost <= strict for cost in space.costs) < run.k
    # The mean pair of k solutions does not bound the closest pair of fewer.
    if options.objective == "min" and maybe_fewer and (over or not run.settled):
        run.retract()
    factor, reason = _factor(run, claims)
    if factor and not (claims.conditional or space.granularity):
        run.tighten(factor * run.value)  # The bound's allowance for rounding may pass this.
    notes = [reason, *overshoot_notes(over)]
    relative = options.budget is None and options.stretch != math.inf
    unsure = not claims.best_is_optimal and (relative or options.include_best)
    if unsure:
        notes.append(
            f"best() is not declared optimal, so its weight, {dialogue.best.weight}, stands in for "
            "the optimum in stretch and include_best."
        )
    if over or unsure:
        run.rests_on_assumption()
    wording = Wording(before=claims.retractions, after=notes, factor=factor)
    return _report(run, space, wording)


def _report(run: Run[Any], space: Objects | AvoidingPool, wording: Wording) -> Result:
    solutions = [_solution(space, member) for member in run.members]
    dialogue = space.dialogue
    weights = (dialogue.best.weight, solutions[0].weight)
    best_weight = max(weights) if dialogue.claims.maximize else min(weights)
    metadata = Metadata("diversify", "solution", Shape.ELEMENTS, run.options.objective)
    if isinstance(space, AvoidingPool):
        return report_sets(run, solutions, best_weight, metadata, wording)
    distances = MeasuredDistances(space.scores(run.members, run.members))
    return report(
        run, solutions, distances, space.total(run.members), best_weight, metadata, wording
    )


def _solution(space: Objects | AvoidingPool, member: int) -> Solution:
    """The member, checked to be still what the oracle returned."""
    if isinstance(space, Objects):
        answer, elements, labels = space.known[member], NOTHING, []
    else:
        elements, labels = space.solutions[member], space.family.labels
        answer = space.family.weighed(elements)
        if not np.array_equal(space.family.positions(answer.value), elements):
            raise InputError(
                f"A solution was changed to {quoted(answer.value)} after the oracle had returned "
                "it; return a copy."
            )
    weight = checked_number(space.dialogue.oracle.weight(answer.value), "weight", answer.value)
    space.dialogue.require_same_weight(answer, weight)
    return OracleSolution(answer, elements, Elements(labels))


def _factor(run: Run, claims: Claims) -> tuple[float | None, str]:
    """The factor, and a sentence on what it means or why there is none."""
    factor = claims.factor()
    if factor is None or run.options.objective == "min":
        return None, f"No factor is claimed: {_obstacle(claims)}."
    # Only a stop can cut insertion short. The bound, which is true on its own, may then still do.
    if run.stopped and not (run.proven or (run.full and run.bound <= factor * run.value)):
        return None, "No factor is claimed: the search ended before it had proven one."
    note = f"The sum of distances is at least 1/{factor:g} of the greatest within the limit"
    if claims.b > 1:
        note += f", which a solution may miss by the factor {claims.b:g}"
    if claims.conditional:
        least = claims.least_mean()
        note += f", provided that the best set's mean distance is at least {least:.6g}"
        if run.full and run.k > 1 and run.value >= least * pairs(run.k):
            note += "; this set shows that it is"
    return factor, f"{note}."


def _obstacle(claims: Claims) -> str:
    if claims.a is None:
        return "no factor a is known to hold for furthest()"
    if not claims.metric:
        return "distance() is not known to be a metric"
    if claims.factor() is None:
        return "on similarity, a or b must be 1"
    return 'the factors are for objective="sum"'
