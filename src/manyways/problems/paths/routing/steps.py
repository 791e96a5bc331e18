"""The steps of `routes` that work on the bench. Each takes a few kernel calls."""

from typing import TYPE_CHECKING

import numpy as np

from manyways.engine.bounds.lagrangian import lagrangian_relaxations
from manyways.engine.core.family import Depth
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.listed import choose_first, settle_among_all
from manyways.engine.steps.improving import improve
from manyways.engine.steps.swaps import swap
from manyways.kernels.adjacency import ragged

if TYPE_CHECKING:
    from manyways.problems.paths.routes import Routes

    class RoutePool(Pool):
        family: Routes


# So few routes are listed and chosen from exactly, which takes no longer than the other steps.
_FEW = 200
_BRANCHING = 1_000_000
# The tolls of the searches for a better route: among the roads of known routes, and everywhere.
_NEAR_TOLLS, _FAR_TOLLS = np.array([0.5, 0.1, 0.01]), np.array([0.1])
_ROUNDS = 3
# In a corridor of more elements, a second round of searches everywhere hardly pays.
_LARGE = 20_000
# A restart drops two routes and fills their places at one of these tolls. In all, restarts may
# search so many arcs for each route.
_RESTART_TOLLS = (1.0, 0.1, 3.0, 0.3, 0.03, 1.0)
_RESTART_WORK = 30_000
# A set this close to the bound, as a share of full overlap, is not worth further searches.
CLOSE_ENOUGH = 0.002
# A gap this wide suggests that the limit binds, so that a search with a low toll runs out of room.
_WIDE_GAP, _HIGH_TOLLS = 0.015, np.array([10.0, 3.0, 1.0, 0.3])


def _offer_best(run: Run["RoutePool"]) -> None:
    family, pool = run.space.family, run.space
    routes = family.workshop.best_arcs()
    table = ragged(routes if family.elements.are_arcs else [*map(family.elements.of, routes)])
    run.offer([0, *pool.add_table(*table, family.costs_of(table))])


def _take_all_followers(run: Run["RoutePool"]) -> bool:
    """Of a complete list: if one route must lead, and k at most may follow it, they are the set."""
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


def choose_from_few(run: Run["RoutePool"]) -> None:
    """Where the routes are few, branch and bound tries to beat the best set of the bench."""
    if run.space.list_all(max(_FEW, run.k)):
        run.step("enumeration")
        if _take_all_followers(run):
            return
        try:
            _restart(run, 0.0)
        finally:
            _offer_best(run)
        settle_among_all(run, _BRANCHING)


def seed_by_tolls(run: Run["RoutePool"]) -> None:
    """The quick set: each route is one search in which the roads of those before are dearer."""
    run.step("searches with tolls")
    workshop, is_final = run.space.family.workshop, True
    try:
        workshop.swap(_FAR_TOLLS, rounds=1)
        is_final = run.options.quick
    finally:
        if is_final:  # Otherwise the next steps offer this set, or a better one.
            _offer_best(run)


def repeat_if_short(run: Run["RoutePool"]) -> None:
    """Where repeats are allowed, they complete a set."""
    if not run.options.distinct and run.space.fits(run.members, run.members[0]):
        run.offer(run.members + run.members[:1] * (run.k - len(run.members)))


def pack_and_swap(run: Run["RoutePool"]) -> None:
    """Bound the run by flows, make a set of each, and improve the best until the gap is small."""
    family, workshop = run.space.family, run.space.family.workshop
    close, unreached = CLOSE_ENOUGH * family.full_overlap, np.inf
    try:
        for packing, bound, scale in (
            () if workshop.is_within(0.0) else lagrangian_relaxations(family, run.k)
        ):
            run.step(family.packing_name)
            run.tighten(bound, scale)
            unreached = -packing.score if packing.excess <= 0 else -np.inf
            paths, elements = packing.split()[1:], family.elements
            workshop.start(paths if elements.are_arcs else [*map(elements.arcs, paths)])
            workshop.swap(_NEAR_TOLLS, _ROUNDS, among_seen=True)
            if workshop.is_within(close - bound):
                break
        if not run.space.complete:  # That has had its restarts.
            _restart(run, close - run.bound)
        pays = family.is_narrow or family.size <= _LARGE
        if pays and not workshop.is_within(_WIDE_GAP * family.full_overlap - run.bound):
            workshop.swap(_HIGH_TOLLS, _ROUNDS, workshop.best)
    finally:
        _offer_best(run)
    # A set that is as good as the last flow may be as good as any, whatever its length.
    if not run.proven and run.full and -run.value <= unreached + run.noise(run.value):
        run.tighten(-family.least_overlap(run.k))


def _restart(run: Run["RoutePool"], enough: float) -> None:
    family, workshop = run.space.family, run.space.family.workshop
    for turn, toll in enumerate((0.5, *_RESTART_TOLLS[: _RESTART_WORK // family.size])):
        if workshop.is_within(enough):
            return
        if not turn:
            run.step("swaps")
        kept = workshop.best[1:]
        if turn and kept.size:
            kept = kept[(np.arange(2, kept.size) + turn) % kept.size]
        rounds = 1 if family.size > _LARGE else _ROUNDS
        workshop.swap(_FAR_TOLLS, rounds, np.concatenate([workshop.best[:1], kept]), toll)


def swap_if_narrow(run: Run["RoutePool"]) -> None:
    """With little room, tolls miss routes that the engine's oracle finds by label setting."""
    family = run.space.family
    if family.is_narrow and run.bound - run.value > _WIDE_GAP * family.full_overlap:
        swap(run, run.members, family.effort.deep_swaps or family.effort.swaps, Depth.DEEP)


def complete(run: Run["RoutePool"]) -> None:
    """Searches with tolls may miss the last routes that exist. Listing and insertion do not."""
    if not run.full:
        listed = run.space.list_all(max(run.space.effort.listing, run.k))
        if listed and not _take_all_followers(run):
            choose_first(run)
    if not (run.full or run.proven):
        run.starts = [run.members]
        improve(run)
