"""`milp`: read a model, solve it, and search among its binary solutions or its quantities."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options, require_number
from manyways.engine.tools.highs import own_threads
from manyways.errors import InputError
from manyways.problems.milp.binary.family import ModelFamily
from manyways.problems.milp.binary.plans import solve_binary
from manyways.problems.milp.model.convert import model_of
from manyways.problems.milp.model.variables import Variables
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.quantities.solve import solve_quantities
from manyways.problems.milp.quantities.terms import Quantities, of_integers, of_quantities
from manyways.results.result import Result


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
    options = Options.from_arguments(locals())
    gap = 0.0 if mip_gap is None else float(require_number("mip_gap", mip_gap, 0, 1))
    clock = Clock(options.time_limit)
    model = model_of(model, integrality=integrality, bounds=bounds, constraints=constraints)
    counted: Quantities | None
    if quantities is not None:
        if variables is not None:
            raise InputError("Give variables or quantities, not both: each defines the distance.")
        counted = of_quantities(model, quantities, diversity_weight)
    else:
        chosen = Variables(model, variables)
        columns, weights = chosen.columns, chosen.diversity_weights(diversity_weight)
        model = replace(model, input_warnings=(*model.input_warnings, *chosen.notes))
        counted = None if chosen.binary else of_integers(model, columns, weights)
    optimiser = Optimiser(model, clock)
    with own_threads():
        if counted is None:
            return solve_binary(ModelFamily(optimiser, columns, weights, options, gap))
        return solve_quantities(optimiser, counted, options, gap)
