"""The steps of the plans of `routes`: local search by penalised A*, and bounds from flows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from manyways.engine.bounds.lagrangian import Relaxation, lagrangian_relaxations
from manyways.engine.core.family import Depth
from manyways.engine.core.measure import pairs
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.listed import choose_first, settle_among_all
from manyways.engine.steps.improving import improve
from manyways.engine.steps.packing import bound_by_packings, offer_split
from manyways.engine.steps.swaps import swap
from manyways.kernels.adjacency import ragged
from manyways.problems.paths.routes.swaps import PENALISED_SEARCHES
from manyways.rounding import TOTAL_ERROR

if TYPE_CHECKING:
    from manyways.problems.paths.routes.family import Routes

    class _Pool(Pool):
        family: Routes


# Up to this many routes are listed and chosen from exactly, no slower than by other steps.
_FEW = 200
_BRANCHING = 1_000_000
# The multipliers on length in the searches for a better route: among the roads of known routes,
# and in the whole corridor.
_NEAR_MULTIPLIERS, _FAR_MULTIPLIERS = np.array([0.5, 0.1, 0.01]), np.array([0.1])
_ROUNDS = 3
# In a corridor of more elements, a second round of searches everywhere hardly pays.
_LARGE = 20_000
# A restart drops two routes and fills their places at one of these multipliers. The number of
# restarts is at most `_RESTART_WORK` divided by the size of the corridor.
_RESTART_MULTIPLIERS = (1.0, 0.1, 3.0, 0.3, 0.03, 1.0)
_RESTART_WORK = 30_000
# A set this close to the bound, as a share of full overlap, is not worth further searches.
_CLOSE_ENOUGH = 0.002
# Local search needs flows only for a bound and a start, so few will do. In a wide corridor the
# bound is mostly best at a multiplier near 0.
_FLOWS, _LOW_MULTIPLIER = 3, 0.01
# A gap this wide suggests that the limit binds, so that higher multipliers may find better routes.
_WIDE_GAP, _HIGH_MULTIPLIERS = 0.015, np.array([10.0, 3.0, 1.0, 0.3])


def _few_flows(family: "Routes", k: int) -> Iterator[Relaxation]:
    """The Lagrangian relaxations that go with the local search."""
    flows, enough = _FLOWS * (2 if family.is_narrow else 1), _CLOSE_ENOUGH * family.full_overlap
    effort = replace(family.effort, packings=flows, enough=enough)
    first = None if family.is_narrow else family.multiplier_unit(k) * _LOW_MULTIPLIER
    return lagrangian_relaxations(family, k, effort=effort, first=first)


def _offer_best(run: Run["_Pool"]) -> None:
    family, pool = run.space.family, run.space
    table = ragged(family.elements.of_each(family.local_search.best_arcs()))
    run.offer([0, *pool.add_table(*table, family.costs_of(table))])


def _take_all_followers(run: Run["_Pool"]) -> bool:
    """With all routes listed: if only one can be first, and at most k fit beside it, take those."""
    pool, options = run.space, run.options
    everyone = list(range(len(pool)))
    if pool.family.rules.max_share is not None or not (options.distinct and options.include_best):
        return False
    if any(map(pool.is_optimal, everyone[1:])):
        return False
    members = np.flatnonzero(pool.followers(0, everyone)).tolist()
    if members[:1] != [0] or len(members) > run.k:
        return False
    run.offer(members)
    run.tried_every_set(of_all=len(pool))
    return True


def choose_from_few(run: Run["_Pool"]) -> None:
    """Where the routes are few, list them, and let branch and bound beat the local search's set."""
    if run.space.list_all(max(_FEW, run.k)):
        run.step("enumeration")
        if _take_all_followers(run):
            return
        try:
            _restart(run, 0.0)
        finally:
            _offer_best(run)
        settle_among_all(run, _BRANCHING)


def seed_by_penalties(run: Run["_Pool"]) -> None:
    """The quick set: each route is one search that penalises the roads of the earlier routes."""
    run.step(PENALISED_SEARCHES)
    local_search, is_final = run.space.family.local_search, True
    try:
        local_search.swap(_FAR_MULTIPLIERS, rounds=1)
        is_final = run.options.quick
    finally:
        if is_final:  # Otherwise the next steps offer this set, or a better one.
            _offer_best(run)


def pack_and_swap(run: Run["_Pool"]) -> None:
    """Bound the run by flows, make a set of each, and improve the best until the gap is small."""
    family, local_search = run.space.family, run.space.family.local_search
    close, unreached = _CLOSE_ENOUGH * family.full_overlap, np.inf
    try:
        relaxations = () if local_search.is_within(0.0) else _few_flows(family, run.k)
        for packing, bound, scale in relaxations:
            run.step(family.packing_name)
            run.tighten(bound, scale)
            unreached = -packing.score if packing.excess <= 0 else -np.inf
            local_search.start(family.elements.arcs_of_each(packing.split()[1:]))
            local_search.swap(_NEAR_MULTIPLIERS, _ROUNDS, among_seen=True)
            if local_search.is_within(close - bound):
                break
        if not run.space.complete:  # Otherwise `choose_from_few` has made the restarts.
            _restart(run, close - run.bound)
        pays = family.is_narrow or family.size <= _LARGE
        if pays and not local_search.is_within(_WIDE_GAP * family.full_overlap - run.bound):
            local_search.swap(_HIGH_MULTIPLIERS, _ROUNDS, local_search.best)
    finally:
        _offer_best(run)
    # If the set is as good as the last flow, the limit on length may not bind at all. A flow
    # without it then proves the set optimal.
    if not run.proven and run.full and -run.value <= unreached + run.noise(run.value):
        run.tighten(-family.least_overlap(run.k))


def _restart(run: Run["_Pool"], enough: float) -> None:
    """Iterated local search, until the overlap is at most `enough`."""
    family, local_search = run.space.family, run.space.family.local_search
    for turn, multiplier in enumerate((0.5, *_RESTART_MULTIPLIERS[: _RESTART_WORK // family.size])):
        if local_search.is_within(enough):
            return
        if not turn:
            run.step("swaps")
        kept = local_search.best[1:]
        if turn and kept.size:
            kept = kept[(np.arange(2, kept.size) + turn) % kept.size]
        rounds = 1 if family.size > _LARGE else _ROUNDS
        start = np.concatenate([local_search.best[:1], kept])
        local_search.swap(_FAR_MULTIPLIERS, rounds, start, multiplier)


def swap_if_narrow(run: Run["_Pool"]) -> None:
    """With little room, penalised searches miss routes that the oracle's label setting finds."""
    family = run.space.family
    if family.is_narrow and run.bound - run.value > _WIDE_GAP * family.full_overlap:
        swap(run, run.members, family.effort.deep_swaps or family.effort.swaps, Depth.DEEP)


def fill_short_set(run: Run["_Pool"]) -> None:
    """Fill a short set by listing or by insertion, which find routes that penalties miss."""
    if not run.full:
        listed = run.space.list_all(max(run.space.effort.listing, run.k))
        if listed and not _take_all_followers(run):
            choose_first(run)
    if not (run.full or run.proven):
        run.starts = [run.members]
        improve(run)


def pack_all(run: Run[Pool]) -> None:
    """Like `pack`, but it offers every split, since among equal overlaps the shortest set wins."""
    for packing in bound_by_packings(run, run.space.family.pack):
        offer_split(run, packing)


def bound_short_set(
    run: Run["_Pool"],
    relaxations: Callable[["Routes", int], Iterator[Relaxation]] = lagrangian_relaxations,
) -> None:
    """Overlap grows with the set, so a set short of k needs the bound for its own size."""
    family, size = run.space.family, len(run.members)

    def bound(k: int) -> float:
        bounds = (bound + TOTAL_ERROR * scale for _, bound, scale in relaxations(family, k))
        return min(bounds, default=0.0)

    if not run.full:
        least = family.rules.least_score
        none_larger = least > -math.inf and bound(size + 1) < pairs(size + 1) * least
        run.bound_short_set(bound(size), none_larger)


bound_short_set_by_few_flows = partial(bound_short_set, relaxations=_few_flows)
