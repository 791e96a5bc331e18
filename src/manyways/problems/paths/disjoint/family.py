"""Disjoint paths as a family of the engine, and its steps, for when one flow does not suffice."""

import math

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import NONE_EXISTS, Effort, Found, Query
from manyways.engine.core.measure import OVERLAP, pairs
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.core.space import OracleRequest
from manyways.engine.steps.insertion import admissible_part
from manyways.kernels.adjacency import rows_of
from manyways.problems.paths.corridor.elements import ArcElements
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.disjoint.bottlenecks import Bottlenecks
from manyways.problems.paths.disjoint.flow import FlowResult, NodeSplitFlow
from manyways.problems.paths.disjoint.resources import Resources
from manyways.problems.paths.family import Paths

# The most columns of an integer program without `exact`.
_COLUMNS = 12_000


class ResourceElements(ArcElements):
    """A path's elements are its arcs, which carry its cost, and the resources that it can share."""

    exact = are_arcs = False

    def __init__(self, instance: Instance, resources: Resources) -> None:
        super().__init__(instance.corridor, instance.chains)
        ends, self.size = (instance.source, instance.target), len(self.cost)
        self.matrix, self.resources = resources.on(instance.chains.edges, ends)
        self.counts = resources.diversity_weight(self.resources)
        # The resources that a simple path meets only once: on one arc, or half on each of two.
        self.once = (self.resources < resources.first_group) & (not instance.network.rules.by_arcs)
        self.cost = np.append(self.cost, np.zeros(len(self.resources)))
        self.diversity_weight = np.append(np.zeros(self.size), self.counts)

    def of(self, arcs: Ints) -> Ints:
        return np.append(arcs, self.size + np.unique(self.matrix[arcs].indices))

    def in_order(self, path: Ints) -> Ints:
        return path[path < self.size]

    def loss(self, gain: Floats) -> Floats:
        """A risk group is charged on each of its arcs, so this guides a search but is no bound."""
        return np.asarray(self.matrix @ -gain[self.size :], np.float64) + 0.0


def _bound_by_flow(run: Run[Pool], groups: int = 0) -> None:
    """Any set shares at least what the least flow does, and the `groups` that no path avoids."""
    family = _family(run)
    if (flow := family.bounding_flow) is None:
        return
    least = float(flow.sharing[0]) + groups * pairs(run.k)
    run.step("minimum cost flow")
    run.tighten(-least)
    if flow.lightest[0]:
        share = pairs(run.k) if run.options.objective == "min" else 1
        run.bound_cost(-least / max(share, 1), float(flow.weight.sum()), family.instance.integral)


def _family(run: Run[Pool]) -> "Disjoint":
    assert isinstance(run.space.family, Disjoint)
    return run.space.family


def start_from_flow(run: Run[Pool]) -> None:
    """Start from the flow in the corridor. It is also the bound, unless the graph has turns."""
    family, options = _family(run), run.options
    corridor, elements, instance = family.corridor, family.elements, family.instance
    counts = elements.counts * (elements.resources < family.resources.first_group)
    within_arc, no_zones = elements.matrix.floor() @ counts, flags(len(corridor.to_target))
    flow = NodeSplitFlow(corridor, elements.of_arc, within_arc, family.resources.by_nodes, no_zones)
    ends = np.array([[0], [corridor.target]])
    flows = flow.least(ends, run.k, instance.integral, options.seed, run.clock)
    if not instance.network.rules.by_arcs:
        family.bounding_flow = flows
    paths = run.space.add_admissible([*map(elements.of, rows_of(flows.routes))])
    run.starts.append(admissible_part(run.space, paths))
    run.offer(run.starts[-1])
    _bound_by_flow(run)


def bound_by_groups(run: Run[Pool]) -> None:
    """Add the unavoidable risk groups to the bound. They are among those that all members have."""
    family = _family(run)
    elements = family.elements
    common = elements.resources[run.space.counts(run.members)[elements.size :] == len(run.members)]
    run.clock.check()
    if count := len(family.bottlenecks.blocking(common)):
        _bound_by_flow(run, count)


def lower_weight(run: Run[Pool]) -> None:
    """Lower the total weight, which swaps ignore: ask for the shortest path that shares least."""
    for place in range(min(len(run.members), 20) if len(run.members) > 1 else 0):
        others = run.members[:place] + run.members[place + 1 :]
        request = OracleRequest(others, optimal_only=run.space.lacks_best(others))
        for newcomer in run.space.furthest(request).found:
            run.offer([*others, newcomer])


def finish_by_program(run: Run[Pool]) -> None:
    """Solve an integer program; by default only a small one, and for a limited number of nodes."""
    for differ in (False, True):
        by_pairs = differ or run.options.objective == "min"
        columns = run.space.family.size * (run.k + pairs(run.k) if by_pairs else run.k)
        if not run.full or run.proven or not (run.options.exact or columns <= _COLUMNS):
            return
        from manyways.problems.paths.disjoint.program import SharingProgram  # It loads HiGHS.

        run.step("integer program")
        program = SharingProgram(run, differ)
        if not run.meets(run.bound):
            program.lower_sharing()
        if run.meets(run.bound) and not run.proven:
            program.lower_weight()
        if not (program.repeated and run.options.distinct):
            return


class Disjoint(Paths):
    """Sets are ranked by what they share, and then by their total weight."""

    elements: ResourceElements
    measure, cost_breaks_ties = OVERLAP, True

    def __init__(self, instance: Instance, bounding_flow: FlowResult | None) -> None:
        self.resources, self.bottlenecks = instance.resources, Bottlenecks(instance)
        self.bounding_flow = bounding_flow
        instance.elements = ResourceElements(instance, instance.resources)
        super().__init__(instance)

    def _effort(self) -> Effort:
        return Effort(swaps=min(150, 4 * self.options.k), subgradient_steps=0, guarantee_half=False)

    def search(self, query: Query) -> Found:
        """The oracle's loss is inexact here, so the only dual bound is that no gain is positive."""
        found = self.oracle.search(query._replace(cutoff=-math.inf))
        return NONE_EXISTS if found.dual_bound == -math.inf else Found(found.solution, 0.0)
