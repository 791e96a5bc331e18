"""The limits on a model's cost."""

from manyways.arrays import Floats
from manyways.engine.core.options import Limits, Options
from manyways.limits import TOLERANCE
from manyways.problems.milp.model import Model


def limits_of(model: Model, best: Floats, options: Options) -> Limits:
    """The limits on the cost, given the values of a best solution."""
    cost, scale = model.cost_at(best), model.cost_scale(best)
    weight = (-cost if model.maximize else cost) + 0.0
    options.require_positive(
        int(weight) if model.integral else float(f"{weight:.10g}"),
        0 if model.integral else TOLERANCE * scale,
        f"The best objective value of {model.title}",
    )
    return options.limits(cost, model.integral, scale, model.maximize)
