"""From a graph and costs to a result: find a best matching, reduce the instance, and search."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.family import Query, Setting
from manyways.engine.core.options import Options
from manyways.engine.core.ties import tie_scale
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude
from manyways.graph.columns.weights import Weights
from manyways.limits import TOLERANCE, require_exact, require_output
from manyways.problems.matchings.blossom.sizes import heaviest, integers
from manyways.problems.matchings.family import Bipartite, General, Matchings, single
from manyways.problems.matchings.shape import Shape
from manyways.problems.matchings.transport import Transport, require_exact_flow
from manyways.results.metadata import Metadata
from manyways.results.result import Result
from manyways.results.solution import Solution

# Oracle calls that look for edges on which all matchings agree.
_MOST_PROBES = 6
# They come before the set is filled, so they get only this much of the time.
_SHARE_OF_TIME = 0.2


class Problem(NamedTuple):
    """A checked input."""

    shape: Shape  # of the usable edges
    usable: Ints
    left: Flags | None  # one side, if the shape is bipartite
    weights: Weights
    diversity_weights: Weights
    maximize: bool
    solution_of: Callable[[Ints], Solution]
    metadata: Metadata
    notes: tuple[str, ...] = ()


def carry_on() -> None:
    """The search for a best solution always finishes."""


def largest_matching(shape: Shape, left: Flags | None) -> Ints:
    """A matching with as many edges as possible."""
    return _cheapest(shape._replace(size=None), left, -np.ones(len(shape.tails)))


def _cheapest(shape: Shape, left: Flags | None, cost: Floats) -> Ints:
    found = _best(shape, left, cost, integral=False)
    assert found is not None
    return found[0]


def _best(
    shape: Shape, left: Flags | None, cost: Floats, integral: bool = True
) -> tuple[Ints, Callable[[float, float], Flags] | None] | None:
    """A cheapest matching, and for a bipartite graph what `Transport.settled` says."""
    if left is None:
        best = heaviest(shape, integers(-cost), carry_on)
        return None if best is None else (best, None)
    transport = Transport(shape, left, carry_on)
    flow = transport.solve(single(-cost), True, NOTHING)
    if flow and integral:
        require_exact_flow(flow, "weights")
    return flow and (transport.matched(flow), lambda *room: transport.settled(flow, *room))


def solve(problem: Problem, options: Options, clock: Clock) -> Result | None:
    """The most different matchings; None if none has the size."""
    shape, usable, integral = problem.shape, problem.usable, problem.weights.integral
    cost = problem.weights.values[usable] * (-1 if problem.maximize else 1)
    if integral:
        require_exact(2 * np.abs(cost).max(initial=0), "Two of the weights")
    found = _best(shape, problem.left, cost, integral)
    if found is None:
        return None
    best, settled_by_duals = found
    require_output(options.k, len(best), f"{problem.metadata.noun}s")
    least = float(cost[best].sum())
    scale = tie_scale(cost, best, integral, partial(_cheapest, shape, problem.left))
    limits = options.limits(least, integral, scale, problem.maximize)
    tolerance = 0.0 if integral else max(TOLERANCE * scale / (2 * shape.nodes + 1), 1e-300)
    diversity_weights, has_best = problem.diversity_weights, flags(len(cost), best)
    setting = Setting(
        cost,
        diversity_weights.values[usable],
        diversity_weights.integral,
        best,
        limits,
        options,
        clock,
    )

    def reduced(settled: Flags) -> tuple[Matchings, Ints, Ints]:
        forced = np.flatnonzero(settled & has_best)
        kept = np.flatnonzero(~settled & shape.apart_from(forced))
        part = setting.reduced(kept, forced), shape.part(kept, len(forced)), tolerance
        left = part[1].left_side()
        return General(*part) if left is None else Bipartite(*part, left), forced, kept

    if settled_by_duals is None:
        settled = _settled_by_probes(reduced(flags(len(cost)))[0])
    else:
        settled = settled_by_duals(tolerance, 0.0 if limits.tight else limits.any - least)
    family, forced, kept = reduced(settled)

    def solution_of(matching: Ints) -> Solution:
        edges = np.concatenate([forced, kept[matching]])
        if not shape.is_matching(edges) or shape.size not in (None, len(edges)):
            raise AssertionError("manyways built a set that is no matching; please report this.")
        return problem.solution_of(usable[edges])

    wording, each = Wording(before=problem.notes), partial(map, solution_of)
    return conclude(search(family), each, problem.metadata, wording, problem.maximize)


def _settled_by_probes(family: Matchings) -> Flags:
    """Ask for the matching that differs from the best on most edges where none has differed yet.

    Where there are few matchings, this ends soon, and spares Lawler's method a call for each edge.
    """
    has_best, unseen = flags(family.size, family.best), ~flags(family.size)
    with suppress(Stopped), family.clock.share(_SHARE_OF_TIME):
        for _ in range(min(_MOST_PROBES, family.options.k - 1)):
            gain = np.where(has_best, -1.0, 1.0) * unseen
            solution, dual_bound = family.search(Query(gain, family.limits.any))
            if dual_bound < gain[family.best].sum() + 1:
                return unseen
            if not family.limits.tight:
                break
            unseen &= flags(family.size, solution) == has_best
    return flags(family.size)
