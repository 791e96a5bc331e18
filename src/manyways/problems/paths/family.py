"""Paths in a corridor as a family of the engine, scored by their distance.

The packing is a convex minimum cost flow, and the oracle a constrained shortest path search.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.family import Effort, Family, Found, Packing, Query, Setting
from manyways.engine.core.lazy import lazy
from manyways.engine.core.measure import DISTANCE
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.tools.separation import separate
from manyways.kernels.adjacency import Ragged, owners
from manyways.kernels.flow import FlowGraph, flow_graph
from manyways.problems.paths import packing
from manyways.problems.paths.corridor.elements import ArcElements
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.corridor.trees import ArcCosts
from manyways.problems.paths.oracle.depth_first import all_paths
from manyways.problems.paths.oracle.deviations import Deviations
from manyways.problems.paths.oracle.search import PathOracle
from manyways.problems.paths.rules import PoolWithRules, RouteRules
from manyways.rounding import OPERATION_ERROR


def pack_dag(run: Run[Any]) -> None:
    packing.pack_shortest(run, run.space.family.corridor, run.space.family.shortest_path_dag.depth)


def take_the_only(run: Run) -> None:
    """A corridor of one arc has one path."""
    run.step("enumeration")
    run.take_all([0] if run.options.distinct else [0] * run.k)


class Paths(Family):
    """The simple paths of a corridor. A solution lists its elements in travel order."""

    packing_name = "minimum cost flow"
    lists_quickly = True
    # Set where the corridor is acyclic, all of its paths are shortest ones, the distance is their
    # length, and no rule applies. No oracle is then needed.
    shortest_path_dag: packing.DagSurvey | None = None

    def __init__(self, instance: Instance) -> None:
        self.instance, self.corridor, self.clock = instance, instance.corridor, instance.clock
        self.elements = elements = instance.elements
        self.rules, self.exact_oracle = RouteRules(instance), elements.exact
        plain = self.measure == DISTANCE and not self.rules.keywords and self.corridor.target != 0
        self.is_one_arc = plain and self.corridor.tails.size == 1
        plain &= instance.all_shortest and instance.overlap_is_length
        if plain and type(elements) is ArcElements and instance.order is not None:
            self.shortest_path_dag = packing.survey(self.corridor, instance.order)
            best = self.shortest_path_dag.path
        else:
            best = elements.of(ints(1) if self.is_one_arc else self.oracle.shortest)
        weights = elements.cost, elements.diversity_weight, instance.diversity_weights.integral
        super().__init__(Setting(*weights, best, instance.limits, instance.options, self.clock))
        if self.shortest_path_dag is None and not self.is_one_arc:
            self.effort = self._effort()

    def new_pool(self) -> Pool:
        return PoolWithRules(self, self.rules) if self.rules.keywords else Pool(self)

    @lazy
    def oracle(self) -> PathOracle:
        return PathOracle(self.instance, self.rules.stretch_check)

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
            guarantee_half=self.limits.tight and self.exact_oracle and not gaining_cycles,
        )

    def _multiplier_without_gains(self) -> float:
        """The least multiplier at which no arc gains, so that no flow gains by circling."""
        diversity_weight, length = self.instance.chains.diversity_weight, self.corridor.length
        counted = diversity_weight > 0
        if not length[counted].all():
            return math.inf
        rate = float((diversity_weight[counted] / length[counted]).max(initial=0))
        return (self.options.k - 1) * rate * (1 + OPERATION_ERROR)

    def search(self, query: Query) -> Found:
        return self.oracle.search(query)

    @lazy
    def _deviations(self) -> Deviations:
        return Deviations(self.corridor, self.limits.cap, self.clock)

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        rules = self.rules
        # A path that deviates once mostly shares more with the original than `max_share` allows.
        if self.corridor.target != 0 and rules.max_share is None:
            for path in map(self.elements.of, self._deviations.of(self.elements.arcs(solution))):
                is_sound = not rules.keywords or rules.followers(self.best, [path])[0]
                if is_sound and self.cost_of(path) <= self.limits.cap:
                    yield path

    def branching_elements(self, solution: Ints) -> Ints:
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
        paths = all_paths(self.corridor, self.limits.cap, most)
        return None if paths is None else self.elements.of_each(paths)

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
        elif instance.all_shortest and instance.overlap_is_length:
            rest = (multiplier - gain) * corridor.to_target
        else:
            rest = self.oracle.tree(ArcCosts(loss, corridor.length, multiplier), 0, True).cost
        base = loss + multiplier * corridor.length if multiplier else loss
        amount = self.flow(base, diversity_weight, rest, k)
        score = float((diversity_weight * self.measure.total(k, amount)).sum())
        excess = float((corridor.length * amount).sum()) - self.total_budget(k)
        return Packing(score, excess, lambda: self.split(amount, k))

    def flow(self, base: Floats, diversity_weight: Floats, rest: Floats, units: int) -> Ints:
        """The convex minimum cost flow, as an amount on each arc. An arc's first use costs `base`.

        Arcs that stand for one road count separately, which can only raise the score, so bounds
        hold.
        """
        slope = self.measure.shared * diversity_weight
        return packing.cheapest_flow(self.flow_graph, base, slope, rest, units, self.clock)

    def split(self, amount: Ints, units: int) -> list[Ints]:
        """Paths that carry the flow, with close pairs moved apart."""
        corridor = self.corridor
        paths = packing.decompose(corridor, amount, units, self.options.seed)
        if self.instance.order is None or self.size > len(amount):
            return self.elements.of_each(paths)
        ports = np.empty((self.size, 2), np.int64)
        ports[:, 0], ports[:, 1] = 2 * corridor.tails + 1, 2 * corridor.heads
        return packing.in_travel_order(corridor, separate(self, paths, ports))
