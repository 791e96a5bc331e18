"""`diversify`."""

from typing import Any

from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options
from manyways.engine.core.run import Run
from manyways.engine.driver import drive, search
from manyways.errors import InputError
from manyways.problems.edges import open_by_cost
from manyways.problems.elements import ByElement, Elements
from manyways.problems.oracles.claims import Claims, claims_of
from manyways.problems.oracles.dialogue import Dialogue
from manyways.problems.oracles.objects import Objects
from manyways.problems.oracles.plan import MOST_LISTED, PLAN, QUICK_PLAN
from manyways.problems.oracles.protocol import Oracle
from manyways.problems.oracles.sets import AvoidingPool, ForcingPool, Sets, labels_of
from manyways.problems.oracles.verdict import verdict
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
    options = Options.among(locals())
    claims = claims_of(oracle)
    if options.exact and (claims.a is None or claims.b > 1 or not claims.best_is_optimal):
        raise InputError(
            "exact=True needs an oracle that misses no solution and keeps to the limit: declare "
            "best_is_optimal and factors (a, 1) if they hold, or leave exact out."
        )
    space = _space(oracle, claims, diversity_weight, options)
    run = _search(space, claims)
    if options.exact and not (run.proven or run.stopped or claims.retractions):
        raise InputError(
            f"exact=True must list every solution of this oracle, and more than {MOST_LISTED:,} "
            "are within the limit; tighten the limit, accept forced elements with the factors "
            "(1, 1), or leave exact out."
        )
    return verdict(run, space)


def _space(
    oracle: Oracle[Any], claims: Claims, diversity_weight: Any, options: Options
) -> Objects | AvoidingPool:
    clock = Clock(options.time_limit)
    if oracle.elements is None:
        if diversity_weight is not None:
            raise InputError(
                "diversity_weight needs an oracle with elements; put the weights into distance()."
            )
        return Objects(Dialogue(oracle, claims, options, clock))
    labels = labels_of(oracle.elements)
    named = Elements(labels)
    diversity_weights = named.weights(diversity_weight, "diversity_weight")
    open_by_cost(
        named.weights(None, "weight"), diversity_weights
    )  # Refuses negative and infinite ones.
    family = Sets(Dialogue(oracle, claims, options, clock), labels, diversity_weights)
    return ForcingPool(family) if claims.forced else AvoidingPool(family)


def _search(space: Objects | AvoidingPool, claims: Claims) -> Run:
    """Search, and go on without any claim that the answers refute."""
    plan = QUICK_PLAN if space.options.quick else PLAN
    if isinstance(space, ForcingPool) and claims.exact:
        run: Run = search(space.family, None, space)
    else:
        drive(run := Run(space), plan)
    heeded = 0
    while heeded < _retractions(run, claims):
        heeded = len(claims.retractions)
        run.retract()
        space.complete &= claims.a is not None
        if not run.stopped:
            drive(run, plan)
    return run


def _retractions(run: Run, claims: Claims) -> int:
    """How many claims are refuted, once the set is checked against the diameter."""
    if claims.conditional:
        claims.check_distance(float(run.space.scores(run.members, run.members).max()))
    return len(claims.retractions)
