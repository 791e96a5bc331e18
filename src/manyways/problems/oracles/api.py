"""`diversify`: diverse solutions of the user's own problem, from an oracle that they write."""

from typing import Any

from manyways.arrays import flags
from manyways.engine.core.options import Objective, Options
from manyways.errors import InputError
from manyways.graph.columns.weights import require_diversity
from manyways.problems.elements import ByElement, Elements
from manyways.problems.oracles.checked_oracle import CheckedOracle
from manyways.problems.oracles.declaration import Declaration, declaration_of
from manyways.problems.oracles.objects import ObjectSpace
from manyways.problems.oracles.plans import search_with_restarts
from manyways.problems.oracles.protocol import Oracle
from manyways.problems.oracles.result import result_of_run
from manyways.problems.oracles.sets import AvoidingPool, ForcingPool, SetFamily, labels_of
from manyways.results.result import Result


def diversify(
    oracle: Oracle[Any],
    k: int,
    *,
    diversity_weight: ByElement = None,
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
    """The k most different solutions of your own problem among the best, or nearly the best.

    A solution's `value` is the object that the oracle returned. `result.factor` and `result.bound`
    say what the oracle's declaration proves; where it proves nothing, they are None and infinite.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        oracle: An instance of your subclass of `Oracle`; docs/oracles.md shows how to write one.
        diversity_weight: For an oracle with `elements`: one number, one value an element, or a
            mapping by label; by default 1.
        time_limit: Seconds. It acts between calls of the oracle.

    It costs k - 1 calls for the factor, and up to some hundreds to improve the set. With forced
    elements, avoiding one chosen solution takes up to a call an element.

    >>> import manyways as mw
    >>> class Hours(mw.Oracle):
    ...     factors, metric, best_is_optimal = (1, 1), True, True
    ...     def best(self): return 12
    ...     def weight(self, hour): return abs(hour - 12)
    ...     def distance(self, one, other): return abs(one - other)
    ...     def furthest(self, request):
    ...         return max(filter(request.allows, range(24)), key=request.score, default=None)
    >>> result = mw.diversify(Hours(), k=3, budget=4)
    >>> sorted(solution.value for solution in result), result.factor
    ([8, 12, 16], 2)

    Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse Solutions
    via Dispersion, Theorem 1.
    """
    options = Options.from_arguments(locals())
    declared = declaration_of(oracle)
    if options.exact and (declared.a is None or declared.b > 1 or not declared.best_is_optimal):
        raise InputError(
            "exact=True needs an oracle that misses no solution and keeps to the limit: declare "
            "best_is_optimal and factors (a, 1) if they hold, or leave exact out."
        )
    space = _space(oracle, declared, diversity_weight, options)
    return result_of_run(search_with_restarts(space), space)


def _space(
    oracle: Oracle[Any], declared: Declaration, diversity_weight: Any, options: Options
) -> ObjectSpace | AvoidingPool:
    if oracle.elements is None:
        if diversity_weight is not None:
            raise InputError(
                "diversity_weight needs an oracle with elements; put the weights into distance()."
            )
        return ObjectSpace(CheckedOracle(oracle, declared, options))
    labels = labels_of(oracle.elements)
    diversity_weights = Elements(labels).weights(diversity_weight, "diversity_weight")
    require_diversity(diversity_weights, lambda: flags(len(labels)))
    family = SetFamily(CheckedOracle(oracle, declared, options), labels, diversity_weights)
    return ForcingPool(family) if declared.forced else AvoidingPool(family)
