"""Every family keeps the promises of docs/guarantees.md, against enumeration on tiny inputs.

A family takes part through the module `cases` in its folder, which draws a case: a named tuple with
the `keywords` of a call, and a method `solve_and_check`. That method asserts all that the result
says. For the families in `TRIALS` it returns whether the result is the optimum, or None if there is
nothing to judge. A mode adds keywords to the call, and switches that make a tiny input take another
way through the code.
"""

import math
from contextlib import ExitStack, nullcontext
from functools import partial
from typing import NamedTuple

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import manyways as mw
from tests.problems.arborescences.cases import draw_arborescences
from tests.problems.bases.cases import MATROIDS, draw_bases, draw_trees
from tests.problems.cuts.cases import draw_cuts
from tests.problems.matchings.cases import draw_assignments, draw_matchings
from tests.problems.milp.binary.cases import draw_binary
from tests.problems.milp.quantities.cases import draw_quantities
from tests.problems.oracles.cases import draw_oracle
from tests.problems.paths.cases import draw_shortest_paths
from tests.problems.paths.corridor.prepared_cases import draw_prepared
from tests.problems.paths.corridor.trip_cases import draw_trips
from tests.problems.paths.disjoint.cases import draw_disjoint
from tests.problems.paths.routes.cases import draw_routes
from tests.problems.points.cases import point_cases
from tests.support.draw import POSITIVE, WITH_ZEROS, cases, optimum_rate
from tests.support.graphs import simple_paths
from tests.support.optimum import Problem
from tests.support.oracles import KINDS
from tests.support.switches import problems as switch
from tests.support.switches.engine import stopping_after, unlisted


class Mode(NamedTuple):
    name: str
    switches: tuple  # of functions that give a switch, or of strategies that draw such a function
    share: float  # of the examples that tests/conftest.py sets
    keywords: dict
    waived: tuple  # the promises that `solve_and_check` must not ask for


def mode(name, *switches, share=1, waived=(), **keywords):
    return Mode(name, switches, share, keywords, waived)


def sometimes(make_switch):
    return st.sampled_from([nullcontext, make_switch])


def stop_within(checks):
    """Time runs out at any of the first so many looks at the clock."""
    return st.integers(0, checks).map(lambda count: partial(stopping_after, count))


def stopped(checks, *switches, name="stopped", **more):
    return mode(name, stop_within(checks), *switches, time_limit=1e6, **more)


def listed_or_not(*switches):
    """Half of the examples as they come, and half with too many solutions to list."""
    return mode("default", *switches, share=0.5), mode("unlisted", unlisted, *switches, share=0.5)


DEFAULT, UNLISTED = mode("default"), mode("unlisted", unlisted)
QUICK = mode("quick", quick=True, exact=False)
ANY_CORRIDOR = sometimes(switch.as_a_large_corridor)
THIRD = 1 / 3
NO_PROOF, NO_PROOF_OR_FACTOR = ("promise_optimal",), ("promise_optimal", "promise_half")
LARGE_MODEL = unlisted, switch.as_a_large_model, switch.without_patience
# Without `objective` and `exact`, a case asks for the sum at the default effort.
SUM_BY_DEFAULT = ("stretch", "budget", "distinct", "include_best")

# Each row has a family's name, the strategy that draws its cases, and its modes.
SUITE = [
    ("shortest paths", cases(draw_shortest_paths, palettes=POSITIVE), [DEFAULT]),
    ("shortest paths with zeros", cases(draw_shortest_paths, palettes=WITH_ZEROS), [DEFAULT]),
    ("shortest paths", cases(draw_shortest_paths), [QUICK._replace(share=0.5)]),
    (
        "paths",
        cases(draw_routes, solver=mw.paths),
        [*listed_or_not(), stopped(40, unlisted, share=0.5), QUICK],
    ),
    (
        "routes",
        cases(draw_routes),
        [
            *listed_or_not(ANY_CORRIDOR),
            stopped(40, unlisted, share=0.5),
            QUICK,
            mode("local search alone", switch.without_exact_choice_of_routes),
        ],
    ),
    ("trips", cases(draw_trips), [*listed_or_not(ANY_CORRIDOR), stopped(30, unlisted), QUICK]),
    ("prepared paths", cases(draw_prepared), [DEFAULT]),
    (
        "disjoint paths",
        cases(draw_disjoint),  # Some of these cases are quick.
        [*listed_or_not(), stopped(25)],
    ),
    (
        "disjoint paths",
        cases(draw_disjoint, only=(*SUM_BY_DEFAULT, "objective", "seed")),
        [mode("no program", switch.without_disjoint_program, waived=NO_PROOF)],
    ),
    ("trees", cases(draw_trees), [*listed_or_not(), stopped(40, unlisted), QUICK]),
    *(
        (f"{kind.__name__} bases", cases(draw_bases, kinds=[kind]), listed_or_not())
        for kind in MATROIDS
    ),
    ("bases", cases(draw_bases), [stopped(40, unlisted), QUICK]),
    (
        "arborescences",
        cases(draw_arborescences),
        [
            *listed_or_not(),
            stopped(40, unlisted),
            QUICK,
            mode("no packing", unlisted, switch.without_exact_packing, share=0.5),
            mode(
                "slow packing",
                unlisted,
                switch.stopping_in_exact_packing,
                share=0.5,
                time_limit=1000,
            ),
        ],
    ),
    (
        "cuts",
        cases(draw_cuts),
        [
            DEFAULT,
            mode(
                "unlisted",
                unlisted,
                switch.with_flows_from_the_sink,
                sometimes(switch.with_too_many_cuts),
            ),
            stopped(30, unlisted),
            QUICK,
            mode("metric bound first", unlisted, switch.with_the_metric_bound_first),
        ],
    ),
    (
        "matchings",
        cases(draw_matchings),
        [
            DEFAULT,
            UNLISTED,
            stopped(60, unlisted),
            QUICK,
            mode("time to spare", unlisted, time_limit=1000),
            mode("dense", unlisted, switch.as_a_dense_bipartite_graph),
        ],
    ),
    (
        "assignments",
        cases(draw_assignments),
        [*listed_or_not(), stopped(60, unlisted, share=THIRD), QUICK._replace(share=THIRD)],
    ),
    (
        "binary models",
        cases(draw_binary),  # A case takes many solves of HiGHS, so there are fewer.
        [
            mode("default", share=THIRD),
            mode("unlisted", unlisted, share=THIRD),
            stopped(24, share=THIRD, waived=("promise_best",)),
            QUICK._replace(share=THIRD),
            mode("no nodes", unlisted, switch.without_branching_nodes, share=THIRD),
            mode("large", *LARGE_MODEL, share=THIRD / 2),
            mode("large with time to spare", *LARGE_MODEL, share=THIRD / 2, time_limit=1e6),
        ],
    ),
    (
        "quantities",
        st.sampled_from(range(48)).map(draw_quantities),  # Hypothesis tries each seed once.
        [
            DEFAULT,
            QUICK,
            mode("exact", exact=True),
            mode("unlisted", switch.unlisted_quantities),
            mode("unlisted and quick", switch.unlisted_quantities, quick=True),
            mode("unlisted and exact", switch.unlisted_quantities, exact=True),
        ],
    ),
    (
        "oracles",
        cases(draw_oracle),
        [
            mode("default", share=0.4),
            mode("unlisted", switch.without_listing_steps, share=0.6),
            stopped(24, share=0.4),
            stopped(24, switch.without_listing_steps, name="unlisted and stopped", share=0.6),
        ],
    ),
    ("oracles", cases(draw_oracle, palettes=POSITIVE), [QUICK]),
    (
        "points",
        point_cases(),
        [
            mode("default", share=0.5),
            mode("many", switch.as_many_points, share=0.5, waived=NO_PROOF),
            stopped(40, waived=NO_PROOF_OR_FACTOR),
            QUICK,
        ],
    ),
    (
        "points with chosen rows",
        point_cases(with_chosen=True),
        [
            DEFAULT,
            mode("many", switch.as_many_points, waived=NO_PROOF),
            mode("interrupted", stop_within(30), waived=NO_PROOF_OR_FACTOR),
            QUICK,
            mode("exact", switch.with_too_many_candidates, exact=True),
            mode(
                "tabu",
                switch.as_many_points,
                partial(switch.with_tabu_search, True),
                waived=NO_PROOF,
            ),
        ],
    ),
]


def cell(family, strategy, mode):
    return pytest.param(strategy, mode, id=f"{family}-{mode.name}".replace(" ", "_"))


@pytest.mark.parametrize(
    ("strategy", "mode"),
    [cell(family, strategy, mode) for family, strategy, modes in SUITE for mode in modes],
)
def test_agrees_with_enumeration(strategy, mode, request):
    drawn = (one if isinstance(one, st.SearchStrategy) else st.just(one) for one in mode.switches)

    @seed(request.node.name)  # Without this, all modes of a family would get the same cases.
    @settings(max_examples=math.ceil(mode.share * settings().max_examples))
    @given(strategy, st.tuples(*drawn))
    def agrees(case, switches):
        with ExitStack() as stack:
            for make_switch in switches:
                stack.enter_context(make_switch())
            with_keywords(case, **mode.keywords).solve_and_check(
                **dict.fromkeys(mode.waived, False)
            )

    agrees()


def with_keywords(case, **keywords):
    return case._replace(keywords=case.keywords | keywords)


# A trial draws a case, and returns whether the default effort reaches its optimum. It returns None
# for a case that leaves no choice.


def several_solutions(draw_case, rng):
    case = draw_case(rng, only=SUM_BY_DEFAULT)
    return case.solve_and_check() if case.k > 1 else None


def several_of_many_bases(rng):
    case = draw_bases(rng, only=SUM_BY_DEFAULT)
    return case.solve_and_check() if case.k > 1 and len(case.bases) > 2 else None


def distinct_shortest_paths(rng):
    case = draw_shortest_paths(rng)._replace(keywords={})
    tiny = case.tiny
    paths = Problem(simple_paths(tiny, 0, tiny.nodes - 1), tiny.weights, [], {}).admissible
    return case.solve_and_check() if 1 < case.k < len(paths) else None


def paths_with_slack(solver, rng):
    case = draw_routes(rng, solver)
    return with_keywords(case._replace(k=case.k + 1), exact=False).solve_and_check()


def binary_model(rng):
    return draw_binary(rng, only=SUM_BY_DEFAULT).solve_and_check()


def exact_oracle(kind, rng):
    return with_keywords(draw_oracle(rng, kind), exact=False).solve_and_check()


# Each family's trial, and how many of them count.
TRIALS = {
    "shortest_paths": (distinct_shortest_paths, 200),
    "paths": (partial(paths_with_slack, mw.paths), 200),
    "routes": (partial(paths_with_slack, mw.routes), 200),
    "trees": (partial(several_solutions, draw_trees), 200),
    "bases": (several_of_many_bases, 200),
    "arborescences": (partial(several_solutions, draw_arborescences), 200),
    "cuts": (partial(several_solutions, draw_cuts), 200),
    "matchings": (partial(several_solutions, draw_matchings), 200),
    "assignments": (partial(several_solutions, draw_assignments), 60),
    "binary_models": (binary_model, 60),
    **{f"oracles_{kind}": (partial(exact_oracle, kind), 100) for kind in KINDS},
}


@pytest.mark.parametrize(("trial", "count"), TRIALS.values(), ids=TRIALS)
def test_the_default_effort_nearly_always_finds_the_optimum(trial, count):
    assert optimum_rate(trial, count) >= 0.95
