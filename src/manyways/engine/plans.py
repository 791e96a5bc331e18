"""The plans that several families share. A plan lists steps, which the driver takes in turn."""

from manyways.engine.bounds.heavy_elements import allow_for_heavy_weights
from manyways.engine.bounds.subgradient import bound_by_subgradient
from manyways.engine.core.options import Options
from manyways.engine.core.run import Plan
from manyways.engine.steps.choosing.exact import finish_exactly
from manyways.engine.steps.choosing.listed import choose_from_all, choose_from_many, take_all_if_few
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import ensure_half_bound, fill, fill_before_deadline, improve
from manyways.engine.steps.packing import pack, pack_without_slack

# Narrow the gap that a search has left: by a bound, for "min", for `exact`, and for the factor 2.
FINISH = (bound_by_subgradient, improve_closest_pair, finish_exactly, ensure_half_bound)

# Under `quick`: an oracle call for each solution.
QUICK = (fill,)
# Under `quick`, where one packing of all k solutions costs less than k oracle calls.
QUICK_PACKING = (pack_without_slack, fill)
# Packings give a bound and a start, local search improves it, and a few solutions are all listed.
PACK_AND_IMPROVE = (allow_for_heavy_weights, fill_before_deadline, pack, improve, choose_from_all)
# Where listing the solutions takes an oracle call for each.
LIST_LAST = (*PACK_AND_IMPROVE, *FINISH)
# Where listing is quick, and a packing often ends the search.
PACK_THEN_LIST = (
    allow_for_heavy_weights,
    take_all_if_few,
    fill_before_deadline,
    pack,
    choose_from_many,
    improve,
    *FINISH,
)


def standard_plan(options: Options) -> Plan:
    """The plan of a family that has no steps of its own."""
    return QUICK if options.quick else LIST_LAST
