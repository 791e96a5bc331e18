"""The incumbent: the best solution so far, on whose cost the limit rests.

`mip_gap` or a time limit may end the first solve before its proof. A search can then meet a better
solution, which changes the limit, so it restarts. If the optimum stays unproven, the result says
so, and claims nothing that rests on it.
"""

import math

from manyways.arrays import Floats
from manyways.engine.core.clock import Stopped
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.run import Run
from manyways.engine.report import Wording
from manyways.errors import ManywaysError
from manyways.limits import TOLERANCE
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.solver import StopRule

# The first solve ends at this share of a time limit, once it has a solution; for k = 1, later.
_SHARE, _SHARE_ALONE = 0.5, 0.9


def first_solve(optimiser: Optimiser, options: Options, gap: float) -> tuple[Floats, float]:
    """The first incumbent and its lower bound. The solve goes on until a limit can rest on it."""
    model, clock, needed = optimiser.model, optimiser.clock, math.inf
    if options.budget is not None:
        needed = -options.budget if model.maximize else options.budget
    elif model.maximize and options.stretch not in (None, 1, math.inf):
        needed = -1e-9  # A stretch needs a positive objective value.
    deadline = clock.elapsed + (_SHARE if options.k > 1 else _SHARE_ALONE) * clock.remaining
    try:
        return optimiser.incumbent(StopRule(gap, deadline, needed))
    except Stopped:
        raise ManywaysError(
            f"{clock.cause_of_stop} before a solution of {model.title} was found that the limit "
            "can rest on; allow a longer time_limit."
        ) from None


def limits_of(model: Model, best: Floats, options: Options) -> Limits:
    """The limits on the cost, given the values of a best solution."""
    cost, scale = model.cost_at(best), model.cost_scale(best)
    weight, noise = model.weight_of(cost), 0 if model.integral else TOLERANCE * scale
    shown = weight if model.integral else float(f"{weight:.10g}")
    options.require_positive(shown, noise, f"The best objective value of {model.title}")
    return options.limits(cost, model.integral, scale, model.maximize)


def allow_for_unproven(run: Run, cost: float, lower_bound: float) -> None:
    """Tell the run if its limits rest on an incumbent that may not be optimal."""
    if lower_bound < cost and run.options.rest_on_optimum:
        run.rests_on_assumption()


def incumbent_wording(model: Model, cost: float, lower_bound: float) -> Wording:
    """What a result says of the optimum, given the incumbent's cost and the bound below it."""
    best, bound = model.weight_of(cost), model.weight_of(min(cost, lower_bound))
    if lower_bound >= cost:
        return Wording(best_bound=best)
    known = "nothing bounds it yet"
    if lower_bound > -math.inf:
        known = f"it is at {'most' if model.maximize else 'least'} {bound:.10g}"
        known += f", a gap of {(cost - lower_bound) / abs(cost):.2%}" if cost else ""
    note = (
        f"The optimum is not proven: {known}. The best value found, {best:.10g}, stands in for it "
        "in stretch and include_best."
    )
    return Wording(before=[note], best_bound=bound)
