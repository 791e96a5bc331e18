"""The note for a result in which two routes would look like one on a map."""

from collections.abc import Iterator

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.family import LARGE_K
from manyways.engine.core.pair_scores import Overlaps
from manyways.problems.paths.query import PathQuery
from manyways.rounding import TOTAL_ERROR

# Two routes are near copies if they share more than this fraction of the shorter one.
_NEARLY_ALL = 0.8


def near_copies(
    query: PathQuery,
    routes: list[Ints],
    weights: list[float],
    length: Floats,
    overlap: float,
    optimal: bool,
) -> Iterator[str]:
    """Names the pair that shares most, if that is too much, and says whether it could be helped.

    The routes are lists of elements with these lengths, and `overlap` is the set's value.
    """
    if query.overlap_is_length and overlap <= _NEARLY_ALL * min(weights):
        return
    compared, totals = routes[:LARGE_K], np.array(weights[:LARGE_K])
    shared = np.triu(Overlaps(compared, length).shared(compared), 1)
    shares = shared / np.maximum(np.minimum.outer(totals, totals), 1e-300)
    one, other = divmod(int(shares.argmax()), len(compared))
    if shares[one, other] <= _NEARLY_ALL * (1 + TOTAL_ERROR):
        return
    wider = query.options.remedy(weights[0]).removesuffix(" to admit more.")
    if optimal:
        verdict = f"No set of {len(routes)} within the limits overlaps less."
        remedy = f"{wider}, or ask for fewer routes." if wider else "Ask for fewer routes."
    else:
        verdict = "A set that overlaps less may exist within the limits."
        remedy = "An exact search (exact=True) settles that, "
        remedy += f"and max_share={_NEARLY_ALL} leaves out such routes."
    yield f"Routes {one + 1} and {other + 1} share {shares[one, other]:.0%}. {verdict} {remedy}"
