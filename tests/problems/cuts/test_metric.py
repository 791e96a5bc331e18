"""The bound from the program on counts, and the moves, against all bipartitions."""

import math
from itertools import islice
from unittest.mock import patch

from hypothesis import given

import manyways as mw
from manyways.engine.tools.moves import nearby
from manyways.problems.cuts import api, family
from tests.problems.cuts.test_cuts import query, solve_and_check
from tests.support import draw
from tests.support.engine import unlisted
from tests.support.graphs import all_cuts


@given(draw.cases(query))
def test_the_bound_is_true_where_it_comes_first(case):
    def bound_first(cuts):
        plan = family.choose_plan(cuts)
        return (family.bound_by_metric, *plan) if family.bound_by_metric in plan else plan

    never_listed = patch.object(family.Cuts, "listing", return_value=None)
    with unlisted(), never_listed, patch.object(api, "choose_plan", bound_first):
        solve_and_check(*case)


@given(draw.cases(query))
def test_moves_reach_only_cuts_within_the_limit(case):
    tiny, ends, _, _, keywords = case
    cuts = set(map(tuple, all_cuts(tiny, *ends)))
    if all(math.inf in [tiny.weights[edge] for edge in cut] for cut in cuts):
        return
    prepare = api.Reduction.prepare

    def checked(reduction, ends):
        reduced, expand = prepare(reduction, ends)
        for cut in islice(nearby(reduced), 50):
            assert tuple(expand(cut)) in cuts
            assert reduced.cost_of(cut) <= reduced.limits.any
        return reduced, expand

    with patch.object(api.Reduction, "prepare", checked):
        mw.min_cuts(tiny.graph(), 1, *ends, **keywords)
