"""Switches of single families."""

import math
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from unittest.mock import patch

import numpy as np
from numba import njit

from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth
from manyways.kernels import jit
from tests.support.switches import recording

# Paths and routes


def as_a_large_corridor():
    """Quick searches for a route keep to the arcs of the routes seen."""
    return patch("manyways.problems.paths.routes.family._SMALL", 0)


def without_exact_choice_of_routes():
    """Where routes are few enough to list, no branch and bound chooses among them."""
    return patch("manyways.problems.paths.routes.steps.settle_among_all")


def by_hierarchy_alone():
    """A query fails if it runs Dijkstra's method in place of the contraction hierarchy."""
    dijkstra = "manyways.problems.paths.corridor.hierarchy.BidirectionalDijkstra"
    return patch(dijkstra, side_effect=AssertionError)


def without_disjoint_program():
    """The integer program for disjoint paths is too large to solve without `exact`."""
    return patch("manyways.problems.paths.disjoint.family._COLUMNS", 0)


def recording_path_searches():
    """Gives a mock that records each call of the oracle for paths."""
    return recording("manyways.problems.paths.oracle.search.PathOracle.search")


# Arborescences, cuts and matchings


def without_exact_packing():
    """Arborescences have too many arcs for the packings that a binding limit takes."""
    return patch("manyways.problems.arborescences.family._MOST_PACKED", -1)


def stopping_in_exact_packing():
    """Each exact packing of arborescences is too slow for the time limit."""
    packing = "manyways.problems.arborescences.family.Arborescences._exact_counts"
    return patch(packing, side_effect=Stopped)


def with_flows_from_the_sink():
    """The listing of cuts searches back from the sink as soon as there are two sources."""
    return patch.multiple("manyways.problems.cuts.listing", _SMALL_SIDE=1, **_listing_kernels())


@cache
def _listing_kernels():
    """Machine code holds the value of `_SMALL_SIDE`, so the switch needs copies to compile anew."""
    listing = import_module("manyways.problems.cuts.listing")
    advance = njit(**jit._SHARED)(listing._advance.py_func)  # It must stay out of the disk cache.
    return {"_advance": advance, "_place": jit.helper(listing._place.py_func)}


def with_too_many_cuts():
    """The listing of cuts gives up after the first."""
    return patch("manyways.problems.cuts.listing._MOST", 1)


def forbidding_the_listing_of_cuts():
    """A call fails if it lists cuts."""
    return patch("manyways.problems.cuts.listing.list_cuts", side_effect=AssertionError)


@contextmanager
def with_the_metric_bound_first():
    """Cuts offer no listing, and the bound from the program on counts precedes all other steps."""
    family = import_module("manyways.problems.cuts.family")

    def choose_plan(cuts):
        plan = family.choose_plan(cuts)
        return (family.bound_by_metric, *plan) if family.bound_by_metric in plan else plan

    with (
        patch.object(family.Cuts, "listing", return_value=None),
        patch("manyways.problems.cuts.api.choose_plan", choose_plan),
    ):
        yield


def inspecting_reduced_cuts(inspect_family):
    """Before a search, call `inspect_family(family, expand)`; `expand` gives a cut's edge ids."""
    target = "manyways.problems.cuts.api.Reduction.prepare"
    prepare = resolve_name(target)

    def inspected(reduction, ends):
        family, expand = prepare(reduction, ends)
        inspect_family(family, expand)
        return family, expand

    return patch(target, inspected)


def as_a_dense_bipartite_graph():
    """Flows for matchings use sifting (column generation), and send their units in bulk."""
    return patch.multiple("manyways.problems.matchings.bipartite", _DENSE=0, _FEW_UNITS=0)


def stopping_at_the_matching_oracle():
    """Time runs out as soon as the oracle for matchings is asked."""

    def stop(family, _):
        family.clock.limit = 0
        raise Stopped

    return patch("manyways.problems.matchings.family.LinearFamily.search", stop)


def pausing_after_each_tree():
    """The blossom kernel returns to Python after each alternating tree."""
    return patch("manyways.problems.matchings.blossom.search._SLICE", 0)


# Models


def as_a_large_model():
    """A binary model counts as large, so searches solve parts of it."""
    return patch("manyways.problems.milp.binary.gain_solver.LARGE", -1)


def without_patience():
    """A full set of a binary model gets no simplex iterations to improve."""
    return patch("manyways.problems.milp.binary.family._PATIENCE", -1)


def without_branching_nodes():
    """Searches in a binary model get no nodes of branch and bound, except under `exact`."""
    nodes = "manyways.problems.milp.binary.gain_solver.NODES"
    return patch.dict(nodes, {Depth.QUICK: 0, Depth.DEEP: 0})


def unlisted_quantities():
    """The values of integer quantities are always too many to list."""
    return patch("manyways.problems.milp.quantities.proofs._LISTING_WORK", {False: 0, True: 0})


def with_first_incumbent(values):
    """The first solve of a model ends with these values, and a true but weak bound."""

    def incumbent(optimiser, early):
        least = np.minimum(optimiser.model.cost, 0).sum()
        return np.array(values, float), math.floor(least) - 1.0

    return patch("manyways.problems.milp.optimiser.Optimiser.incumbent", incumbent)


def with_poor_completions(last):
    """Each search for a solution's other variables is cut short, with the last one at `last`."""
    solve_result = resolve_name("manyways.problems.milp.solver.SolveResult")

    def polished(optimiser, rough, box):
        return np.append(box[0][:-1], last)

    def search(optimiser, box, early, start=None):
        return solve_result(polished(optimiser, start, box), optimiser.model.cost_at(box[0]))

    optimiser = "manyways.problems.milp.optimiser.Optimiser"
    return patch.multiple(optimiser, search=search, polished=polished)


# A user's oracle, and points


@contextmanager
def without_listing_steps():
    """No step lists an oracle's solutions, except the last one of `exact`."""
    with (
        patch("manyways.engine.steps.choosing.listed.choose_if_listed"),
        patch("manyways.problems.oracles.plans.choose_if_listed"),
    ):
        yield


def by_insertion_alone():
    """Nothing improves an oracle's answers, so the factor rests on the theorem alone."""
    plans = import_module("manyways.problems.oracles.plans")
    return patch.object(plans, "choose_plan", return_value=(plans.insert_exactly,))


def as_many_points():
    """Bounds on points must do without branch and bound."""
    return patch("manyways.problems.points.search._choose", lambda *_: None)


def with_too_many_candidates():
    """Only `exact` lets branch and bound choose among the points that a better set may have."""
    return patch("manyways.problems.points.search._POOL_MOST", 0)


def with_tabu_search(active):
    """Tabu search on points runs always or never, however many sets there are."""
    return patch("manyways.problems.points.search._FEW_SETS", 0 if active else math.inf)


def with_one_start():
    """Insertion and swaps on points start only once."""
    return patch("manyways.problems.points.search._RESTARTS", 1)


def with_brief_swaps():
    """Swaps and restarts on points get about a tenth of a second."""
    return patch("manyways.problems.points.search._WORK", 10**8)
