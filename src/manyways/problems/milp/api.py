"""`milp`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.options import Objective, Options
from manyways.engine.report import conclude
from manyways.engine.tools.highs import own_threads
from manyways.errors import InputError
from manyways.problems.milp.convert import model_of
from manyways.problems.milp.family import ModelFamily
from manyways.problems.milp.solution import ModelSolution
from manyways.problems.milp.sums.solve import solve_sums
from manyways.problems.milp.sums.terms import of_integers, of_quantities
from manyways.problems.milp.unproven import gap_of, nothing_in_time, qualify
from manyways.problems.milp.variables import Variables
from manyways.results.metadata import Metadata, Shape
from manyways.results.result import Result
from manyways.results.solution import Solution


def milp(
    model: Any,
    k: int,
    *,
    variables: Iterable[str | int] | None = None,
    quantities: Mapping[str, Any] | None = None,
    diversity_weight: Any = None,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    mip_gap: float | None = None,
    stretch: float | None = None,
    budget: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The k most different optimal, or good, solutions of a mixed-integer linear model.

    Solutions differ in their integer `variables` or in `quantities`, and all else takes the best
    values that go with those. `solution.values` has every variable by name, and `solution.weight`
    is the objective value. Where only binary variables count, the sum of the distances of all pairs
    is at least half of `result.bound`.

    `help(manyways)` has the shared keywords. These are its own:

    Args:
        model: The path of an MPS or LP file; a Pyomo, PuLP, linopy or `highspy` model, which
            stays unchanged; or the arguments of SciPy's `milp`, as a dict or as the vector `c` with
            the keywords `integrality`, `bounds` and `constraints`.
        variables: The integer variables that count in a distance, each by its difference: names,
            in which * stands for any text, or column numbers. By default all binary ones, or, if
            none of those is free, the other integers.
        quantities: In their place, linear sums that count by their difference over their range: a
            dict from a name to a pattern, a list of variables or a dict of coefficients. See
            `solution.quantities` and `result.ranges`.
        diversity_weight: One number, one for each variable or quantity, or a dict by name.
        mip_gap: Stop proving the optimum within this fraction of it; half a `time_limit` ends the
            proof too. The limit then rests on the best solution found, and `result.best_bound`
            bounds the optimum.

    It takes one full solve, and some dozens with a limit on their nodes.

    >>> import manyways as mw
    >>> two_of_four = dict(integrality=1, bounds=(0, 1), constraints=([[1, 1, 1, 1]], 2, 2))
    >>> result = mw.milp([3, 3, 4, 4], k=2, budget=8, **two_of_four)
    >>> [(solution.weight, solution.edges) for solution in result]
    [(6, ['x0', 'x1']), (8, ['x2', 'x3'])]

    Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse Solutions
    via Dispersion, Theorem 1.
    """
    options = Options.among(locals())
    gap, clock = gap_of(mip_gap), Clock(options.time_limit)
    own = model_of(model, integrality=integrality, bounds=bounds, constraints=constraints)
    if quantities is not None:
        if variables is not None:
            raise InputError("Give variables or quantities, not both: each defines the distance.")
        return solve_sums(
            own, of_quantities(own, quantities, diversity_weight), options, clock, gap
        )
    chosen = Variables(own, variables)
    diversity_weights = chosen.diversity_weights(diversity_weight)
    own = replace(own, input_warnings=(*own.input_warnings, *chosen.notes))
    if not chosen.binary:
        return solve_sums(
            own, of_integers(own, chosen.columns, diversity_weights), options, clock, gap
        )
    with own_threads():
        try:
            family = ModelFamily(own, chosen.columns, diversity_weights, options, clock, gap)
        except Stopped:
            raise nothing_in_time(own, clock) from None
        run = family.solve()

    def solution_of(ones: Ints) -> Solution:
        values = family.completion(ones).values
        if values is None or not own.admits(values):
            raise AssertionError("manyways built values that break a row; please report this.")
        return ModelSolution(own, chosen.columns[ones], values)

    metadata = Metadata(
        "milp", "solution", Shape.VARIABLES, options.objective, notes=own.input_warnings
    )
    wording = qualify(run, own, family.best_cost, family.floor)
    return conclude(run, partial(map, solution_of), metadata, wording, own.maximize)
