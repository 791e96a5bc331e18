"""Disjoint paths as a family of the engine, for all that one flow does not settle."""

import math

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import NONE_EXISTS, Effort, Found, Query
from manyways.engine.core.measure import OVERLAP, pairs
from manyways.engine.core.options import Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.core.space import OracleRequest
from manyways.engine.steps.choosing.listed import choose_first, take_all_if_few
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import fill, fill_before_deadline, improve
from manyways.engine.steps.insertion import admissible_part
from manyways.kernels.adjacency import rows_of
from manyways.problems.paths.disjoint.failures import Failures
from manyways.problems.paths.disjoint.flow import Sent, Splitter
from manyways.problems.paths.disjoint.program import finish_by_program
from manyways.problems.paths.disjoint.things import Things
from manyways.problems.paths.elements import Arcs
from manyways.problems.paths.family import Paths
from manyways.problems.paths.instance import Instance
from manyways.problems.paths.rules import Shapes


class Exposed(Arcs):
    """A path's elements are its arcs, which weigh, and then its things, which count."""

    exact = are_arcs = False

    def __init__(self, instance: Instance, things: Things) -> None:
        super().__init__(instance.corridor, instance.chains)
        ends, self.size = (instance.source, instance.target), len(self.cost)
        self.matrix, self.things = things.on(instance.chains.edges, ends)
        self.counts = things.diversity_weight(self.things)
        # The things that a path has wholly on one arc, or half on each of two, and never again.
        self.once = (self.things < things.first_group) & (not instance.network.rules.by_arcs)
        self.cost = np.append(self.cost, np.zeros(len(self.things)))
        self.diversity_weight = np.append(np.zeros(self.size), self.counts)

    def of(self, arcs: Ints) -> Ints:
        return np.append(arcs, self.size + np.unique(self.matrix[arcs].indices))

    def in_order(self, path: Ints) -> Ints:
        return path[path < self.size]

    def loss(self, gain: Floats) -> Floats:
        """A risk group is charged on each of its arcs, so this only steers and bounds nothing."""
        return np.asarray(self.matrix @ -gain[self.size :], np.float64) + 0.0


def bound_by_flow(run: Run[Pool], sent: Sent, integral: bool, groups: int = 0) -> None:
    """A set shares the edges and nodes of some flow, and the `groups` that no path avoids."""
    least = float(sent.sharing[0]) + groups * pairs(run.k)
    run.step("minimum cost flow")
    run.tighten(-least)
    if sent.lightest[0]:
        share = pairs(run.k) if run.options.objective == "min" else 1
        run.weigh(-least / max(share, 1), float(sent.weight.sum()), integral)


def _family(run: Run[Pool]) -> "Disjoint":
    assert isinstance(run.space.family, Disjoint)
    return run.space.family


def start_from_flow(run: Run[Pool]) -> None:
    """The flow in the corridor. With turns it may count a road twice, and so is only a start."""
    family, options = _family(run), run.options
    corridor, own, instance = family.corridor, family.elements, family.instance
    whole_on_arc = own.matrix.floor() @ (own.counts * (own.things < family.things.first_group))
    no_zones = flags(len(corridor.to_target))
    splitter = Splitter(corridor, own.of_arc, whole_on_arc, family.things.by_nodes, no_zones)
    ends = np.array([[0], [corridor.target]])
    sent = splitter.least(ends, run.k, instance.integral, options.seed, run.clock)
    family.flow_sent = family.flow_sent if instance.network.rules.by_arcs else sent
    paths = run.space.add_admissible([*map(own.of, rows_of(sent.routes))])
    run.starts.append(admissible_part(run.space, paths))
    run.offer(run.starts[-1])
    if family.flow_sent is not None:
        bound_by_flow(run, family.flow_sent, instance.integral)


def bound_by_groups(run: Run[Pool]) -> None:
    """A group that no path avoids is among those that the whole set has."""
    family = _family(run)
    own = family.elements
    common = own.things[run.space.counts(run.members)[own.size :] == len(run.members)]
    run.clock.check()
    count = len(family.failures.blocking(common))
    if count and family.flow_sent is not None:
        bound_by_flow(run, family.flow_sent, family.instance.integral, count)


def shorten(run: Run[Pool]) -> None:
    """Swaps look at the sharing alone. The oracle gives the shortest path that shares least."""
    for place in range(min(len(run.members), 20) if len(run.members) > 1 else 0):
        others = run.members[:place] + run.members[place + 1 :]
        request = OracleRequest(others, optimal_only=run.space.lacks_best(others))
        for newcomer in run.space.furthest(request).found:
            run.offer([*others, newcomer])


class Disjoint(Paths):
    """Sets are ranked by what they share, and then by their total weight."""

    elements: Exposed
    measure, cost_breaks_ties = OVERLAP, True
    plan: Plan = (
        take_all_if_few,
        fill_before_deadline,
        start_from_flow,
        improve,
        improve_closest_pair,
        bound_by_groups,
        shorten,
        finish_by_program,
    )
    quick_plan: Plan = (start_from_flow, fill)

    def __init__(
        self, instance: Instance, things: Things, options: Options, clock: Clock, sent: Sent | None
    ) -> None:
        """`sent` is the flow on the whole graph, if that is known."""
        instance.elements = Exposed(instance, things)
        super().__init__(instance, options, clock, Shapes())
        self.things, self.failures, self.flow_sent = things, Failures(instance, things), sent
        if self.corridor.target == 0:
            self.plan = self.quick_plan = (choose_first,)

    def _effort(self) -> Effort:
        return Effort(swaps=min(150, 4 * self.options.k), subgradient_steps=0, half=False)

    def search(self, query: Query) -> Found:
        """All that is known of the best gain is that none is positive."""
        found = self.oracle.search(query._replace(cutoff=-math.inf))
        return NONE_EXISTS if found.dual_bound == -math.inf else Found(found.solution, 0.0)
