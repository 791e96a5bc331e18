"""Matchings as a family of the engine. A cost is minus the weight."""

from functools import cached_property, partial

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints
from manyways.engine.bounds.heavy_elements import allow_for_heavy_elements
from manyways.engine.core.family import Effort, Found, Packer, Query, Setting, Subproblem
from manyways.engine.core.run import Plan
from manyways.engine.plans import LIST_LAST, QUICK
from manyways.engine.steps.improving import improve
from manyways.engine.tools.budgeted import BudgetedSearch
from manyways.engine.tools.linear import Counts, Gains, LinearFamily
from manyways.engine.tools.separation import separate
from manyways.problems.matchings.blossom.sizes import heaviest, integers
from manyways.problems.matchings.colouring import split_into_matchings
from manyways.problems.matchings.cover import Cover
from manyways.problems.matchings.moves import fill_by_moves
from manyways.problems.matchings.shape import Shape
from manyways.problems.matchings.transport import Face, Transport, require_exact_flow


class Matchings(LinearFamily):
    """What bipartite and general graphs share."""

    plan: Plan

    def __init__(self, setting: Setting, shape: Shape, tolerance: float) -> None:
        """Costs that differ by at most `tolerance` on an edge tie; it is 0 for integers."""
        super().__init__(setting)
        self.shape, self.tolerance = shape, tolerance
        self.same_size = shape.size is not None
        moves = partial(fill_by_moves, shape=shape)
        self.plan, self.quick_plan = (moves, *LIST_LAST), (moves, *QUICK)

    def extensions(self, solution: Ints) -> Ints:
        return NOTHING if self.same_size else np.flatnonzero(self.shape.apart_from(solution))

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]:
        """Any of the alternating components can be switched at no loss of merit."""
        difference = self.shape.difference(within, over)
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
    """The flow gives both the oracle and the packing."""

    packing_name = "minimum cost flow"

    def __init__(self, setting: Setting, shape: Shape, tolerance: float, left: Flags) -> None:
        super().__init__(setting, shape, tolerance)
        self.transport = Transport(self.shape, left, self.clock.check)
        k = self.options.k
        self.effort = Effort(
            starts=3 if self.size < 20_000 else 1,
            swaps=max(min(k, 150), min(150, 1_000_000 // (self.size + 1))),
            deep_swaps=min(k, 10) if self.size <= 2000 and not self.limits.tight else 0,
            subgradient_steps=10 if self.size <= 200 else 0,
        )

    @cached_property
    def _face(self) -> Face:
        flow = self.transport.solve(single(-self.cost), True, NOTHING)
        assert flow is not None
        return self.transport.face(flow, self.tolerance)

    def maximise(
        self, gain: Floats, subproblem: Subproblem, face: Face | None = None
    ) -> Ints | None:
        usable = self.shape.open_in(subproblem)
        if usable is None:
            return None
        flow = self.transport.solve(single(gain), usable, subproblem.inside, face)
        if flow and face and self.integral_diversity:
            require_exact_flow(flow, "diversity weights")
        return flow and np.concatenate([subproblem.inside, self.transport.matched(flow)])

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self.maximise(gain, subproblem, self._face)

    def best_counts(self, gains: Gains) -> Counts:
        flow = self.transport.solve(gains, True, NOTHING, self._face if gains.best_only else None)
        assert flow is not None
        if self.integral_diversity and (gains.best_only or self.limits.any == np.inf):
            require_exact_flow(flow, "diversity weights")
        shape, counts = self.shape, flow.amount[self.transport.edges]

        def split() -> list[Ints]:
            parts = split_into_matchings(shape, counts, gains.units, self.random, self.clock.check)
            return separate(self, parts, 2 * np.column_stack([shape.tails, shape.heads]))

        return Counts(counts, split)


def single(gain: Floats) -> Gains:
    """Asks for one matching."""
    return Gains(gain, np.zeros(len(gain)), 1, best_only=False)


class General(Matchings):
    """Insertion with the blossom method, and bounds by the double cover and by prices."""

    packing_name = "flow in the double cover"

    def __init__(self, setting: Setting, shape: Shape, tolerance: float) -> None:
        super().__init__(setting, shape, tolerance)
        self._cover = Cover(self, shape)
        steps = list(self.plan)
        # The flow would overlook light edges beside a heavy one that all matchings have.
        steps.insert(steps.index(allow_for_heavy_elements) + 1, self._cover.bound_before_deadline)
        steps.insert(steps.index(improve) + 1, self._cover.bound_by_duals)
        self.plan = steps
        k, calls = self.options.k, 400_000 // (self.size + 1) // (1 if self.limits.tight else 4)
        self.effort = Effort(
            swaps=max(min(k, 150), min(150, calls)),
            deep_swaps=min(k, 10) if self.size <= 200 and not self.limits.tight else 0,
            subgradient_steps=max(5, min(40, calls)),
            listing=1000 if self.size <= 100 else 0,
        )

    def packers(self) -> list[Packer]:
        return [] if self.limits.tight else [self._cover.pack]

    def _heaviest(self, weight: Ints, subproblem: Subproblem) -> Ints | None:
        usable = self.shape.open_in(subproblem)
        if usable is None:
            return None
        edges = np.flatnonzero(usable)
        found = heaviest(
            self.shape.part(edges, len(subproblem.inside)), weight[edges], self.clock.check
        )
        return None if found is None else np.concatenate([subproblem.inside, edges[found]])

    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self._heaviest(integers(gain), subproblem)

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        second = integers(gain, 52)
        weight = integers(-self.cost, 60) * (1 + sum(np.abs(second))) + second
        return self._heaviest(weight, subproblem)

    def search(self, query: Query) -> Found:
        """Cost goes before gain in one integer only where costs are exact, and 123 bits suffice."""
        room = float(np.abs(self.cost).max(initial=0)) * self.size * self.shape.nodes
        if self.tolerance or room > 2.0**70:
            return BudgetedSearch(self, query).run()
        return super().search(query)
