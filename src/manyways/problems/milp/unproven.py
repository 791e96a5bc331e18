"""What a result says when its limit rests on a solution that is not proven to be the best."""

import math
from typing import Any

from manyways.engine.core.clock import Clock
from manyways.engine.core.options import require_number
from manyways.engine.core.run import Run
from manyways.engine.report import Wording
from manyways.errors import ManywaysError
from manyways.graph.columns.weights import Number
from manyways.problems.milp.model import Model


def gap_of(mip_gap: Any) -> float:
    """The keyword, checked."""
    return 0.0 if mip_gap is None else float(require_number("mip_gap", mip_gap, 0, 1))


def nothing_in_time(model: Model, clock: Clock) -> ManywaysError:
    """The error for a first solve that was stopped with no solution to show."""
    cause = "The search was interrupted" if clock.watcher.interrupted else "Time ran out"
    return ManywaysError(
        f"{cause} before a solution of {model.title} was found that the limit can rest on; allow a "
        "longer time_limit."
    )


def qualify(run: Run, model: Model, cost: float, floor: float) -> Wording:
    """Tell the run and the user what is known of the optimum.

    `cost` is that of the best solution found, and `floor` that of a `Best`.
    """
    best, bound = _weight(model, cost), _weight(model, min(cost, floor))
    if floor >= cost:
        return Wording(best_bound=best)
    options = run.options
    if options.include_best or (options.budget is None and options.stretch != math.inf):
        run.rests_on_assumption()
    known = "nothing bounds it yet"
    if floor > -math.inf:
        known = f"it is at {'most' if model.maximize else 'least'} {bound:.10g}"
        known += f", a gap of {(cost - floor) / abs(cost):.2%}" if cost else ""
    note = (
        f"The optimum is not proven: {known}. The best value found, {best:.10g}, stands in for it "
        "in stretch and include_best."
    )
    return Wording(before=[note], best_bound=bound)


def _weight(model: Model, cost: float) -> Number:
    weight = (-cost if model.maximize else cost) + 0.0
    return int(weight) if model.integral and math.isfinite(weight) else weight
