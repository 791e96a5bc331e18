"""What the oracle's declaration proves about a set: the approximation factor, and the notes."""

from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Ints
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.overshoot import overshoot_notes
from manyways.engine.report import Measures, Wording, measure_run, result_of, verdict_of
from manyways.errors import InputError, quoted
from manyways.problems.elements import Elements
from manyways.problems.oracles.checked_oracle import UserSolution, checked_number
from manyways.problems.oracles.declaration import Declaration
from manyways.problems.oracles.objects import MeasuredDistances, ObjectSpace
from manyways.problems.oracles.sets import AvoidingPool
from manyways.results.metadata import Metadata, Naming, Shape
from manyways.results.result import Result
from manyways.results.solution import Export, Solution


class OracleSolution(Solution):
    """A solution of `diversify`.

    Attributes:
        value: The object that the oracle returned.
    """

    def __init__(self, answer: UserSolution, elements: Ints, naming: Naming) -> None:
        super().__init__(elements, answer.weight, elements, naming)
        self.value: Any = answer.value

    def _export(self) -> Export:
        # A value may hold all its elements: in every row, it would square the size of the table.
        first, *rest = self.elements or [None]
        rows = [(self.value, first), *((None, element) for element in rest)]
        return Export({"value": self.value}, ("value", "element"), rows)

    def __repr__(self) -> str:
        return f"<Solution: weight {self.weight}, {quoted(self.value)}>"


def allow_for_declaration(run: Run[Any]) -> None:
    """The final step: hand the run what follows from the declaration, and what does not."""
    space, options, checked = run.space, run.options, run.space.checked
    over, strict = _overshooting(run), checked.strict.cap
    maybe_fewer = options.distinct and sum(cost <= strict for cost in space.costs) < run.k
    # The bound under "min" is the mean pair of k solutions. If fewer than k are within the limit,
    # their closest pair may be further apart than that.
    if options.objective == "min" and maybe_fewer and (over or not run.settled):
        run.retract()
    factor = _factor(run, checked.declared)[0]
    if factor and not (checked.declared.conditional or space.granularity):
        run.tighten(factor * run.value)  # The bound's allowance for rounding may pass this.
    if over or _rests_on_best(run):
        run.rests_on_assumption()


def _overshooting(run: Run[Any]) -> int:
    return sum(run.space.costs[member] > run.space.checked.strict.cap for member in run.members)


def _rests_on_best(run: Run[Any]) -> bool:
    """Whether the limits depend on a solution of `best()` that is not declared optimal."""
    return run.options.rest_on_optimum and not run.space.checked.declared.best_is_optimal


def result_of_run(run: Run[Any], space: ObjectSpace | AvoidingPool) -> Result:
    """The result, with its factor and the notes that qualify it."""
    checked = space.checked
    factor, reason = _factor(run, checked.declared)
    notes = [reason, *overshoot_notes(_overshooting(run))]
    if _rests_on_best(run):
        notes.append(
            f"best() is not declared optimal, so its weight, {checked.best.weight}, stands in for "
            "the optimum in stretch and include_best."
        )
    wording = Wording(before=checked.declared.retractions, after=notes, factor=factor)
    solutions = [_solution(space, member) for member in run.members]
    better = max if checked.declared.maximize else min
    best_weight = better(checked.best.weight, solutions[0].weight)
    metadata = Metadata("diversify", "solution", Shape.ELEMENTS, run.options.objective)
    if isinstance(space, AvoidingPool):
        measures = measure_run(run)
    else:
        distances = MeasuredDistances(space.scores(run.members, run.members))
        measures = Measures(distances, space.total(run.members))
    return result_of(verdict_of(run), solutions, measures, best_weight, metadata, wording)


def _solution(space: ObjectSpace | AvoidingPool, member: int) -> Solution:
    """The member, checked to be still what the oracle returned."""
    if isinstance(space, ObjectSpace):
        answer, elements, labels = space.known[member], NOTHING, []
    else:
        elements, labels = space.solutions[member], space.family.labels
        answer = space.family.user_solution(elements)
        if not np.array_equal(space.family.positions(answer.value), elements):
            raise InputError(
                f"A solution was changed to {quoted(answer.value)} after the oracle had returned "
                "it; return a copy."
            )
    weight = checked_number(space.checked.oracle.weight(answer.value), "weight", answer.value)
    space.checked.require_same_weight(answer, weight)
    return OracleSolution(answer, elements, Elements(labels))


def _factor(run: Run, declared: Declaration) -> tuple[float | None, str]:
    """The factor, and a sentence on what it means or why there is none."""
    factor = declared.factor()
    if factor is None or run.options.objective == "min":
        return None, f"No factor is claimed: {_obstacle(declared)}."
    # Only a stop can cut insertion short. The bound, which is true on its own, may then still do.
    if run.stopped and not (run.proven or (run.full and run.bound <= factor * run.value)):
        return None, "No factor is claimed: the search ended before it had proven one."
    note = f"The sum of distances is at least 1/{factor:g} of the greatest within the limit"
    if declared.b > 1:
        note += f", which a solution may miss by the factor {declared.b:g}"
    if declared.conditional:
        least = declared.least_mean()
        note += f", provided that the best set's mean distance is at least {least:.6g}"
        if run.full and run.k > 1 and run.value >= least * pairs(run.k):
            note += "; this set shows that it is"
    return factor, f"{note}."


def _obstacle(declared: Declaration) -> str:
    if declared.a is None:
        return "no factor a is known to hold for furthest()"
    if not declared.metric:
        return "distance() is not known to be a metric"
    if declared.factor() is None:
        return "on similarity, a or b must be 1"
    return 'the factors are for objective="sum"'
