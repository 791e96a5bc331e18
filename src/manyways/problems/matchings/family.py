"""Matchings as a family, and their plans: by flows if bipartite, else by the blossom method.

`solve` first fixes the edges on which all admissible matchings agree. When maximising, a cost is
minus the weight.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags
from manyways.engine.bounds.heavy_elements import allow_for_heavy_weights
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.family import Effort, Found, Packer, Query, Setting, Subproblem
from manyways.engine.core.options import Options
from manyways.engine.core.run import Plan
from manyways.engine.core.ties import tie_scale
from manyways.engine.driver import search
from manyways.engine.plans import FINISH, LIST_LAST
from manyways.engine.report import Wording, conclude
from manyways.engine.steps.choosing.listed import choose_from_all
from manyways.engine.steps.improving import fill, fill_before_deadline, improve
from manyways.engine.steps.packing import pack
from manyways.engine.tools.budgeted import BudgetedSearch
from manyways.engine.tools.linear import Counts, Gains, LinearFamily
from manyways.engine.tools.separation import separate
from manyways.limits import TOLERANCE, require_exact, require_output
from manyways.problems.edges import Edges
from manyways.problems.matchings.bipartite import FixedArcs, Transport, require_exact_flow
from manyways.problems.matchings.blossom.search import heaviest, integers
from manyways.problems.matchings.cover import DoubleCover
from manyways.problems.matchings.graph import MatchingGraph
from manyways.problems.matchings.moves import fill_by_moves
from manyways.results.metadata import Metadata
from manyways.results.result import Result
from manyways.results.solution import Solution

# Oracle calls that look for edges on which all matchings agree.
_MOST_PROBES = 6
# The probes come before the set is filled, so they get only this much of the time.
_SHARE_OF_TIME = 0.2


def choose_plan(family: "Matchings") -> Plan:
    """The steps of the search for this instance."""
    fill_by_paths = partial(fill_by_moves, graph=family.graph)
    if family.options.quick:
        return fill_by_paths, fill
    if isinstance(family, General):  # The graph has an odd cycle.
        return (
            fill_by_paths,
            # Beside a heavy edge that all matchings have, the flow would overlook light ones.
            allow_for_heavy_weights,
            family.cover.bound_before_deadline,
            fill_before_deadline,
            pack,
            improve,
            family.cover.bound_by_duals,
            choose_from_all,
            *FINISH,
        )
    return fill_by_paths, *LIST_LAST


class Matchings(LinearFamily):
    """What bipartite and general graphs share."""

    def __init__(self, setting: Setting, graph: MatchingGraph, tolerance: float) -> None:
        """Costs that differ by at most `tolerance` on an edge tie; it is 0 for integers."""
        super().__init__(setting)
        self.graph, self.tolerance = graph, tolerance
        self.same_size = graph.size is not None

    def extensions(self, solution: Ints) -> Ints:
        return NOTHING if self.same_size else np.flatnonzero(self.graph.apart_from(solution))

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]:
        """Switch alternating paths and cycles of the difference, which all keep the merit."""
        difference = self.graph.difference(within, over)
        growth = difference.change() * self.same_size
        # At a fixed size, a path that adds an edge goes together with one that drops an edge.
        step = np.arange(len(growth))
        step[growth < 0] = step[growth > 0]
        rises = np.bincount(step, difference.change(self.cost))
        room, taken, left = limit - self.cost_of(within), [], []
        for one in sorted(set(step.tolist()), key=lambda one: (rises[one] > 0, -rises[one])):
            if rises[one] <= room:
                room -= rises[one]
                taken.append(one)
            else:
                left.append(one)
        near, past = (
            difference.applied(np.flatnonzero(np.isin(step, steps)))
            for steps in (taken, taken + left[-1:])
        )
        return (past, near) if self.cost_of(near) <= limit < self.cost_of(past) else (over, within)


class Bipartite(Matchings):
    """A minimum cost flow is the oracle and the packing. Larger graphs get fewer swaps."""

    packing_name = "minimum cost flow"

    def __init__(
        self, setting: Setting, graph: MatchingGraph, tolerance: float, left: Flags
    ) -> None:
        super().__init__(setting, graph, tolerance)
        self.transport = Transport(self.graph, left, self.clock.check)
        k = self.options.k
        self.effort = Effort(
            starts=3 if self.size < 20_000 else 1,
            swaps=min(150, max(k, 1_000_000 // (self.size + 1))),
            deep_swaps=min(k, 10) if self.size <= 2000 and not self.limits.tight else 0,
            subgradient_steps=10 if self.size <= 200 else 0,
        )

    @cached_property
    def _face(self) -> FixedArcs:
        flow = self.transport.solve(for_one_matching(-self.cost), True, NOTHING)
        assert flow is not None
        return self.transport.face(flow, self.tolerance)

    def maximise(
        self, gain: Floats, subproblem: Subproblem, face: FixedArcs | None = None
    ) -> Ints | None:
        usable = self.graph.open_in(subproblem)
        if usable is None:
            return None
        flow = self.transport.solve(for_one_matching(gain), usable, subproblem.inside, face)
        if flow and face and self.integral_diversity:
            require_exact_flow(flow, "diversity weights")
        return flow and np.concatenate([subproblem.inside, self.transport.matched(flow)])

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self.maximise(gain, subproblem, self._face)

    def best_counts(self, gains: Gains) -> Counts:
        flow = self.transport.solve(gains, True, NOTHING, self._face if gains.best_only else None)
        assert flow is not None
        if self.integral_diversity and (gains.best_only or self.limits.cap == np.inf):
            require_exact_flow(flow, "diversity weights")
        graph, counts = self.graph, flow.amount[self.transport.edges]

        def split() -> list[Ints]:
            parts = self.transport.split(counts, gains.units, self.random)
            return separate(self, parts, 2 * np.column_stack([graph.tails, graph.heads]))

        return Counts(counts, split)


def for_one_matching(gain: Floats) -> Gains:
    """The request for a single matching of greatest gain."""
    return Gains(gain, np.zeros(len(gain)), 1, best_only=False)


class General(Matchings):
    """The blossom method is the oracle. The double cover and dual prices give the bounds."""

    packing_name = "flow in the double cover"

    def __init__(self, setting: Setting, graph: MatchingGraph, tolerance: float) -> None:
        super().__init__(setting, graph, tolerance)
        self.cover = DoubleCover(self, graph)
        k, calls = self.options.k, 400_000 // (self.size + 1) // (1 if self.limits.tight else 4)
        self.effort = Effort(
            swaps=min(150, max(k, calls)),
            deep_swaps=min(k, 10) if self.size <= 200 and not self.limits.tight else 0,
            subgradient_steps=max(5, min(40, calls)),
            listing=1000 if self.size <= 100 else 0,
        )

    def packers(self) -> list[Packer]:
        return [] if self.limits.tight else [self.cover.pack]

    def _heaviest(self, weight: Ints, subproblem: Subproblem) -> Ints | None:
        usable = self.graph.open_in(subproblem)
        if usable is None:
            return None
        edges = np.flatnonzero(usable)
        part = self.graph.part(edges, len(subproblem.inside))
        found = heaviest(part, weight[edges], self.clock.check)
        return None if found is None else np.concatenate([subproblem.inside, edges[found]])

    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self._heaviest(integers(gain), subproblem)

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        """Lexicographic: one unit of cost outweighs all the gains together."""
        second = integers(gain, 52)
        weight = integers(-self.cost, 60) * (1 + sum(np.abs(second))) + second
        return self._heaviest(weight, subproblem)

    def search(self, query: Query) -> Found:
        """The lexicographic weights serve only where costs are exact, and fit into 123 bits."""
        room = float(np.abs(self.cost).max(initial=0)) * self.size * self.graph.nodes
        if self.tolerance or room > 2.0**70:
            return BudgetedSearch(self, query).run()
        return super().search(query)


class MatchingInput(NamedTuple):
    """The checked input of `matchings` or `assignments`."""

    edges: Edges
    usable: Ints
    graph: MatchingGraph  # of the usable edges
    left: Flags | None  # one side, if that graph is bipartite
    maximize: bool
    metadata: Metadata
    notes: tuple[str, ...] = ()


def never_pause() -> None:
    """In place of a look at the clock: the search for a best matching always finishes."""


def largest_matching(graph: MatchingGraph, left: Flags | None) -> Ints:
    """A matching with as many edges as possible."""
    return _cheapest(graph._replace(size=None), left, -np.ones(len(graph.tails)))


def _cheapest(graph: MatchingGraph, left: Flags | None, cost: Floats) -> Ints:
    found = _best(graph, left, cost, integral=False)
    assert found is not None
    return found[0]


def _best(
    graph: MatchingGraph, left: Flags | None, cost: Floats, integral: bool = True
) -> tuple[Ints, Callable[[float, float], Flags] | None] | None:
    """A cheapest matching, and for a bipartite graph what `Transport.settled` says."""
    if left is None:
        best = heaviest(graph, integers(-cost), never_pause)
        return None if best is None else (best, None)
    transport = Transport(graph, left, never_pause)
    flow = transport.solve(for_one_matching(-cost), True, NOTHING)
    if flow and integral:
        require_exact_flow(flow, "weights")
    return flow and (transport.matched(flow), lambda *room: transport.settled(flow, *room))


def solve(problem: MatchingInput, options: Options, clock: Clock) -> Result | None:
    """The most different matchings; None if none has the size."""
    edges, usable, graph, left, maximize, metadata, notes = problem
    cost, integral = edges.weights.values[usable] * (-1 if maximize else 1), edges.weights.integral
    if integral:
        require_exact(2 * np.abs(cost).max(initial=0), "Two of the weights")
    found = _best(graph, left, cost, integral)
    if found is None:
        return None
    best, settled_by_duals = found
    require_output(options.k, len(best), f"{metadata.noun}s")
    least = float(cost[best].sum())
    scale = tie_scale(cost, best, integral, partial(_cheapest, graph, left))
    limits = options.limits(least, integral, scale, maximize)
    tolerance = 0.0 if integral else max(TOLERANCE * scale / (2 * graph.nodes + 1), 1e-300)
    diversity = edges.diversity_weights.values[usable], edges.diversity_weights.integral
    setting = Setting(cost, *diversity, best, limits, options, clock)
    has_best = flags(len(cost), best)

    def reduced(settled: Flags) -> tuple[Matchings, Ints, Ints]:
        forced = np.flatnonzero(settled & has_best)
        kept = np.flatnonzero(~settled & graph.apart_from(forced))
        part = setting.reduced(kept, forced), graph.part(kept, len(forced)), tolerance
        left = part[1].left_side()
        return General(*part) if left is None else Bipartite(*part, left), forced, kept

    if settled_by_duals is None:
        settled = _settled_by_probes(reduced(flags(len(cost)))[0])
    else:
        settled = settled_by_duals(tolerance, 0.0 if limits.tight else limits.cap - least)
    family, forced, kept = reduced(settled)

    def solution_of(matching: Ints) -> Solution:
        chosen = np.concatenate([forced, kept[matching]])
        if not graph.is_matching(chosen) or graph.size not in (None, len(chosen)):
            raise AssertionError("manyways built a set that is no matching; please report this.")
        return edges.solution(usable[chosen])

    run = search(family, choose_plan(family))
    return conclude(run, partial(map, solution_of), metadata, Wording(before=notes), maximize)


def _settled_by_probes(family: Matchings) -> Flags:
    """The edges on which all admissible matchings agree, or none if a few probes cannot tell.

    Each probe maximises the differences from the best matching on edges that have not differed yet.
    Where there are few matchings, this ends soon, and spares Lawler's method a call for each edge.
    """
    has_best, unseen = flags(family.size, family.best), ~flags(family.size)
    with suppress(Stopped), family.clock.share(_SHARE_OF_TIME):
        for _ in range(min(_MOST_PROBES, family.options.k - 1)):
            gain = np.where(has_best, -1.0, 1.0) * unseen
            solution, dual_bound = family.search(Query(gain, family.limits.cap))
            if dual_bound < gain[family.best].sum() + 1:
                return unseen
            if not family.limits.tight:
                break
            unseen &= flags(family.size, solution) == has_best
    return flags(family.size)
