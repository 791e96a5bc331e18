"""The search among a model's binary solutions: its plan, its restarts, its result."""

from functools import partial
from typing import Any

from manyways.arrays import Ints
from manyways.engine.bounds.heavy_elements import allow_for_heavy_weights
from manyways.engine.bounds.subgradient import bound_by_subgradient
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.driver import Attempt, attempt_on, bound_by_even_split, drive
from manyways.engine.plans import QUICK
from manyways.engine.report import conclude
from manyways.engine.steps.choosing.exact import finish_exactly
from manyways.engine.steps.choosing.listed import choose_from_all
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import ensure_half_bound
from manyways.problems.milp.binary.family import ModelFamily
from manyways.problems.milp.incumbent import incumbent_wording
from manyways.problems.milp.solution import ModelSolution
from manyways.results.metadata import Metadata, Shape
from manyways.results.result import Result


def choose_plan(family: ModelFamily) -> Plan:
    if family.options.quick:
        return QUICK
    search = (
        allow_for_heavy_weights,
        bound_by_even_split,
        family.fill,
        family.improve,
        choose_from_all,
        bound_by_subgradient,
        improve_closest_pair,
        finish_exactly,
    )
    # Half the bound may take exact solves, which are as hard as a proof that was given up.
    return (*search, ensure_half_bound) if family.optimum_is_proven else search


def solve_binary(family: ModelFamily) -> Result:
    """Search, and begin again from all that is known whenever the incumbent is bettered."""
    model = family.model

    def attempt(_: Run[Any] | None = None) -> Attempt:
        family.adopt_incumbent()
        return attempt_on(Pool(family), choose_plan(family))

    run = drive(attempt(), final=[family.check_incumbent], restart=attempt)
    objective = family.options.objective
    metadata = Metadata("milp", "solution", Shape.VARIABLES, objective, notes=model.input_warnings)

    def solution_of(ones: Ints) -> ModelSolution:
        return ModelSolution(model, family.columns[ones], family.completion(ones).values)

    wording = incumbent_wording(model, *family.incumbent)
    return conclude(run, partial(map, solution_of), metadata, wording, model.maximize)
