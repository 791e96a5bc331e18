"""Paths as a family of the engine, scored by their distance."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import repeat

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Effort, Family, Found, Packing, Query, Setting
from manyways.engine.core.lazy import lazy
from manyways.engine.core.measure import DISTANCE
from manyways.engine.core.options import Options
from manyways.engine.core.run import Plan, Run
from manyways.engine.plans import FINISH, PACK_THEN_LIST, QUICK_PACKING
from manyways.engine.steps.choosing.listed import choose_from_many, take_all_if_few
from manyways.engine.steps.improving import fill, fill_before_deadline, improve
from manyways.engine.tools.separation import separate
from manyways.kernels.adjacency import Ragged, owners
from manyways.kernels.flow import FlowGraph, flow_graph
from manyways.problems.paths.depth_first import all_paths
from manyways.problems.paths.deviations import Deviations
from manyways.problems.paths.elements import Arcs
from manyways.problems.paths.instance import Instance
from manyways.problems.paths.packing import cheapest_flow, decompose, in_travel_order
from manyways.problems.paths.rules import RouteRules, Shapes
from manyways.problems.paths.shortest import pack_shortest, survey
from manyways.problems.paths.single import SinglePath
from manyways.problems.paths.trees import Costs


def _take_the_only(run: Run) -> None:
    """A corridor of one arc has one path."""
    run.step("enumeration")
    run.take_all([0] if run.options.distinct else [0] * run.k)


class Paths(Family):
    """The simple paths of a corridor. A solution lists its elements in travel order."""

    packing_name = "minimum cost flow"
    plan: Plan = PACK_THEN_LIST
    quick_plan: Plan = QUICK_PACKING
    lists_quickly = True

    def __init__(self, instance: Instance, options: Options, clock: Clock, shapes: Shapes) -> None:
        self.instance, self.corridor = instance, instance.corridor
        self.elements = elements = instance.elements
        self.rules = RouteRules(instance, shapes)
        self.clock, self.exact_oracle = clock, elements.exact
        own = elements.cost, elements.diversity_weight, instance.diversity_weights.integral
        plain = instance.all_shortest and instance.diversity_weights is instance.weights
        plain &= self.measure == DISTANCE and type(elements) is Arcs and not self.rules.keywords
        is_one_arc = self.corridor.tails.size == 1 and self.corridor.target != 0
        if plain and instance.order is not None and self.corridor.target != 0:
            best, count, depth = survey(self.corridor, instance.order)
            super().__init__(Setting(*own, best, instance.limits, options, clock))
            pack = partial(pack_shortest, self.corridor, depth)
            few = [take_all_if_few] if count <= options.k else []
            early = [] if options.time_limit is None else [fill_before_deadline]
            self.plan = (*few, *early, pack, choose_from_many, improve, *FINISH)
            self.quick_plan = (pack, fill)
        elif is_one_arc and self.measure == DISTANCE and not self.rules.keywords:
            super().__init__(Setting(*own, elements.of(ints(1)), instance.limits, options, clock))
            self.plan = self.quick_plan = (_take_the_only,)
        else:
            best = elements.of(self.oracle.shortest)
            super().__init__(Setting(*own, best, instance.limits, options, clock))
            self.effort = self._effort()

    @lazy
    def oracle(self) -> SinglePath:
        return SinglePath(self.instance, self.clock, self.rules.shortcuts)

    def _effort(self) -> Effort:
        if self.instance.order is not None and self.limits.tight and self.exact_oracle:
            return Effort()
        # Where cycles gain, the exact oracle can take exponential time.
        gaining_cycles = self.instance.sweep_order is None
        if gaining_cycles:
            self.least_multiplier = self._multiplier_without_gains()
        large = self.size > 2000
        return Effort(
            swaps=2 * self.options.k if large and gaining_cycles else 150,
            deep_swaps=min(self.options.k, 20),
            subgradient_steps=3 if large and gaining_cycles else 30,
            half=self.limits.tight and self.exact_oracle and not gaining_cycles,
        )

    def _multiplier_without_gains(self) -> float:
        """The least multiplier at which no arc gains, so that no flow gains by circling."""
        diversity_weight, length = self.instance.chains.diversity_weight, self.corridor.length
        counted = diversity_weight > 0
        if not length[counted].all():
            return math.inf
        rate = float((diversity_weight[counted] / length[counted]).max(initial=0))
        return (self.options.k - 1) * rate * (1 + 1e-15)

    def search(self, query: Query) -> Found:
        return self.oracle.search(query)

    @lazy
    def _deviations(self) -> Deviations:
        return Deviations(self.corridor, self.limits.any, self.clock)

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        rules = self.rules
        # A limit on what routes share asks for more difference than one detour gives.
        if self.corridor.target != 0 and rules.max_share is None:
            for path in map(self.elements.of, self._deviations.of(self.elements.arcs(solution))):
                is_sound = not rules.keywords or rules.followers(self.best, [path])[0]
                if is_sound and self.cost_of(path) <= self.limits.any:
                    yield path

    def decisive(self, solution: Ints) -> Ints:
        return self.elements.in_order(solution)

    def cost_of(self, solution: Ints) -> float:
        return self.limits.best if self.instance.all_shortest else super().cost_of(solution)

    def costs_of(self, solutions: Ragged) -> Iterable[float]:
        if self.instance.all_shortest:
            return repeat(self.limits.best)
        rows = solutions.first.size - 1
        return np.bincount(owners(solutions), self.cost[solutions.items], rows).tolist()

    def listing(self, most: int) -> list[Ints] | None:
        if self.corridor.target == 0:
            return [self.best]
        paths = all_paths(self.corridor, self.limits.any, most)
        return paths if paths is None or self.elements.are_arcs else [*map(self.elements.of, paths)]

    @lazy
    def flow_graph(self) -> FlowGraph:
        corridor = self.corridor
        nodes = len(corridor.to_target)
        return flow_graph(nodes, corridor.tails, corridor.heads, 0, corridor.target)

    def pack(self, k: int, multiplier: float) -> Packing | None:
        corridor, diversity_weight = self.corridor, self.instance.chains.diversity_weight
        if corridor.target == 0 or multiplier == math.inf:
            return None
        instance, gain = self.instance, self.measure.marginal(k, 0)
        loss = -gain * diversity_weight
        if self.least_multiplier:
            rest = (multiplier - self.least_multiplier) * corridor.to_target
        elif instance.all_shortest and instance.diversity_weights is instance.weights:
            rest = (multiplier - gain) * corridor.to_target
        else:
            rest = self.oracle.tree(Costs(loss, corridor.length, multiplier), 0, signed=True).price
        amount = self.flow(
            loss + multiplier * corridor.length if multiplier else loss, diversity_weight, rest, k
        )
        score = float((diversity_weight * self.measure.total(k, amount)).sum())
        excess = float((corridor.length * amount).sum()) - self.total_budget(k)
        return Packing(score, excess, lambda: self.split(amount, k))

    def flow(self, base: Floats, diversity_weight: Floats, rest: Floats, units: int) -> Ints:
        """The best amounts on the arcs, when the first use of each costs `base`.

        The arcs that stand for one road count apart, which can only raise the score.
        """
        slope = self.measure.shared * diversity_weight
        return cheapest_flow(self.flow_graph, base, slope, rest, units, self.clock)

    def split(self, amount: Ints, units: int) -> list[Ints]:
        """Paths that carry the flow, with close pairs moved apart."""
        corridor = self.corridor
        paths = decompose(corridor, amount, units, self.options.seed)
        if self.instance.order is None or self.size > len(amount):
            return paths if self.elements.are_arcs else [*map(self.elements.of, paths)]
        ports = np.empty((self.size, 2), np.int64)
        ports[:, 0], ports[:, 1] = 2 * corridor.tails + 1, 2 * corridor.heads
        return in_travel_order(corridor, separate(self, paths, ports))
