"""The cheap moves from one cut to another, against all bipartitions."""

import math
from itertools import islice

from hypothesis import given

import manyways as mw
from manyways.engine.tools.moves import nearby
from tests.problems.cuts.cases import draw_cuts
from tests.support import draw
from tests.support.graphs import all_cuts
from tests.support.switches.problems import inspecting_reduced_cuts


@given(draw.cases(draw_cuts))
def test_moves_reach_only_cuts_within_the_limit(case):
    tiny, ends, _, _, keywords = case
    cuts = set(map(tuple, all_cuts(tiny, *ends)))
    if all(math.inf in [tiny.weights[edge] for edge in cut] for cut in cuts):
        return

    def check_moves(reduced, expand):
        for cut in islice(nearby(reduced), 50):
            assert tuple(expand(cut)) in cuts
            assert reduced.cost_of(cut) <= reduced.limits.cap

    with inspecting_reduced_cuts(check_moves):
        mw.min_cuts(tiny.graph(), 1, *ends, **keywords)
