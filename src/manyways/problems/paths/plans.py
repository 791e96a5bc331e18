"""Which search a call of `paths`, `routes` or `disjoint_paths` takes, alone or in a batch.

Two functions decide, and in each the first case that fits wins. `choose_kernel` comes first: some
calls are answered by compiled code on the whole graph. All others, and the pairs that it leaves
unanswered, are cut down to their *corridor*, the arcs on paths within the limit. There they take
the steps that `choose_plan` gives, in turn, until the set is proven optimal or the time is up.

So `routes` takes one of four searches:

1. `QuickRouter`, link penalisation, with `quick=True` where `choose_kernel` allows it.
2. `QUICK_ROUTES`, the same method in the corridor, for any other call with `quick=True`.
3. `ROUTES_WITH_ANY_FIRST`, with `objective="min"`, `stretch=1`, or a wide choice of first route.
4. `ROUTES` otherwise. That is the usual case on roads, where the shortest route is unique. On a
   grid of equal blocks, as in the README's first example, very different routes tie, and 3 runs.

`exact=True` changes no plan: it switches on the step `finish_exactly`, and with `quick` it is an
error. Stops and turn restrictions, which most OpenStreetMap graphs have, rule out search 1.
Otherwise they only change how the corridor is built.
"""

import math

from manyways.engine.bounds.subgradient import bound_by_subgradient
from manyways.engine.core.run import Plan
from manyways.engine.plans import FINISH, PACK_THEN_LIST, QUICK_PACKING
from manyways.engine.steps.choosing.exact import finish_exactly
from manyways.engine.steps.choosing.listed import choose_first, choose_from_many, take_all_if_few
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import fill, fill_before_deadline, improve
from manyways.engine.steps.insertion import repeat_if_short
from manyways.problems.paths import family as paths
from manyways.problems.paths.disjoint import family as disjoint
from manyways.problems.paths.disjoint.many_pairs import DisjointRouter
from manyways.problems.paths.query import PathQuery
from manyways.problems.paths.routes import steps as routes
from manyways.problems.paths.routes.family import Routes
from manyways.problems.paths.routes.quick import QuickRouter
from manyways.problems.paths.whole_graph import ManyPairs

# The keywords of `routes` that `QuickRouter` does not implement.
_NEED_A_CORRIDOR = ("budget", "via", "turn_cost", "local_stretch", "time_limit")
# For more routes than this, cutting out the corridor costs less than it saves.
_MOST_QUICK_ROUTES = 50


def choose_kernel(query: PathQuery) -> ManyPairs | None:
    """The search on the whole graph that serves the query, if there is one."""
    options = query.options
    if query.network.rules.by_arcs:  # It has turn restrictions, or roads for local access only.
        return None
    if (
        query.problem == "routes"
        and options.quick
        and options.objective == "sum"
        and options.distinct
        and options.k <= _MOST_QUICK_ROUTES
        and options.stretch != math.inf
        and all(query.arguments[name] is None for name in _NEED_A_CORRIDOR)
    ):
        return QuickRouter(query)
    if (
        query.problem == "disjoint_paths"
        and options.stretch in (None, math.inf)
        and options.budget in (None, math.inf)
        and not options.include_best
    ):
        return DisjointRouter(query)
    return None


def choose_plan(family: paths.Paths) -> Plan:
    """The steps of the search in the corridor."""
    quick, objective = family.options.quick, family.options.objective
    match family:
        case Routes() | disjoint.Disjoint() if family.corridor.target == 0:
            return (choose_first,)  # The target is the source, node 0, so the path is empty.
        case Routes() if quick:
            return QUICK_ROUTES
        case Routes() if objective == "min":
            return ROUTES_WITH_ANY_FIRST
        # Forced arcs are those that any first route has. They are not set with include_best=False,
        # with a stretch of 1, or if tied shortest routes have less than half of a route in common.
        case Routes() if family.forced_arcs is None:
            return ROUTES_WITH_ANY_FIRST
        case Routes():
            return ROUTES
        case disjoint.Disjoint():
            return (disjoint.start_from_flow, fill) if quick else DISJOINT_PATHS
        case _ if (dag := family.shortest_path_dag) is not None and quick:
            return paths.pack_dag, fill
        case _ if dag is not None:
            few = dag.paths <= family.options.k
            return (take_all_if_few, *SHORTEST_PATHS) if few else SHORTEST_PATHS
        case _ if family.is_one_arc:
            return (paths.take_the_only,)
        case _:
            return QUICK_PACKING if quick else PACK_THEN_LIST


# Penalised A* searches alone, with no bound.
QUICK_ROUTES: Plan = (routes.seed_by_penalties, repeat_if_short)
# Compiled local search that keeps one shortest route first, with Lagrangian bounds from flows.
ROUTES: Plan = (
    routes.seed_by_penalties,
    routes.choose_from_few,  # enumeration, where few routes exist
    routes.pack_and_swap,  # minimum cost flows give bounds, and starts for swaps
    routes.fill_short_set,  # a short set has fewer than k routes
    routes.swap_if_narrow,  # swaps by label setting, where the limit leaves little room
    finish_exactly,
    routes.bound_short_set_by_few_flows,
)
# The engine's general steps, which can also replace the first route, and work on the worst pair.
ROUTES_WITH_ANY_FIRST: Plan = (
    choose_first,
    routes.pack_all,  # minimum cost flows give bounds, and first sets
    improve,
    bound_by_subgradient,
    improve_closest_pair,
    finish_exactly,
    routes.bound_short_set,
)
# A node-split flow, local search, and then an integer program.
DISJOINT_PATHS: Plan = (
    take_all_if_few,
    fill_before_deadline,
    disjoint.start_from_flow,
    improve,
    improve_closest_pair,
    disjoint.bound_by_groups,
    disjoint.lower_weight,
    disjoint.finish_by_program,
)
# One convex flow. It is optimal unless it repeats a path, or the objective is "min".
SHORTEST_PATHS: Plan = (
    fill_before_deadline,
    paths.pack_dag,
    choose_from_many,
    improve,
    *FINISH,
)
