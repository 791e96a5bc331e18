"""Cuts as a family, and their plans. The oracle uses a closure, a list of cuts, or HiGHS."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from manyways.arrays import Ints, flags
from manyways.engine.bounds.heavy_elements import allow_for_heavy_weights
from manyways.engine.core.family import Depth, Effort, Family, Found, Packing, Query, Setting
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.plans import FINISH, LIST_LAST, PACK_AND_IMPROVE, PACK_THEN_LIST, QUICK
from manyways.engine.steps.choosing.listed import choose_first
from manyways.engine.steps.improving import fill_before_deadline, improve
from manyways.engine.steps.packing import pack
from manyways.engine.tools.separation import ports_of, separate
from manyways.problems.cuts.closure import MinimumCuts
from manyways.problems.cuts.global_cuts import SmallCuts, best_choice
from manyways.problems.cuts.listing import MOST_MINIMUM, ListedCuts
from manyways.problems.cuts.quotient import Quotient

if TYPE_CHECKING:
    from manyways.engine.tools.binary import BinaryOracle
    from manyways.problems.cuts.moves import NodeMoves

# HiGHS has this many nodes for a search that need not be exact, in models up to this many bundles.
_NODES = 20
_MODEL_MOST = 400
# About what it takes to build and start that model, which cannot be interrupted.
_SECONDS_A_BUNDLE = 5e-5
# `metric_bounds` is left out beyond this many bundles, and gets this share of the time.
_METRIC_MOST, _METRIC_SHARE = 20_000, 0.6


def choose_plan(family: "Cuts | SmallCuts") -> Plan:
    """The steps of the search for this instance."""
    if family.options.quick:
        return QUICK
    if isinstance(family, SmallCuts):  # Global minimum cuts of one or two edges.
        return PACK_THEN_LIST
    if not family.only_minimum:  # Cuts with slack, or with edges of capacity 0.
        return *PACK_AND_IMPROVE, bound_by_metric, *FINISH
    if family.quotient.ends:  # Minimum cuts between two nodes.
        return LIST_LAST
    # Other global minimum cuts are all listed anyway, so choosing among them comes first.
    return allow_for_heavy_weights, choose_first, fill_before_deadline, pack, improve, *FINISH


def bound_by_metric(run: Run[Pool]) -> None:
    """Bound cuts that are too many to list. The groups that the program cuts off become moves."""
    family = run.space.family
    assert isinstance(family, Cuts)
    if not 0 < family.size <= _METRIC_MOST or family.listing(MOST_MINIMUM) is not None:
        return
    from manyways.problems.cuts.programs import metric_bounds

    quotient, counts = family.quotient, None
    run.step("linear program")
    with run.clock.share(_METRIC_SHARE):
        for bound, scale, counts in metric_bounds(family, quotient):  # noqa: B007
            run.tighten(bound, scale)
            if run.proven:
                return
    if counts is not None:
        family.moves.add_parts(counts)
        improve(run)


class Cuts(Family):
    lists_quickly = True
    reweighable = True

    def __init__(self, setting: Setting, quotient: Quotient) -> None:
        super().__init__(setting)
        self.quotient, self._has_groups = quotient, False
        self._slack = self.limits.cap - self.cost_of(self.best)
        # The exact methods need no slack, and no edge without capacity, which could cross for free.
        self.only_minimum = self.limits.tight and self.cost.min(initial=np.inf) > self._slack
        self.packing_name = "linear program" if quotient.ends else "exact choice among all cuts"
        options, all_listed = self.options, self.only_minimum and quotient.ends is None
        if all_listed and options.objective == "sum" and not (options.distinct or options.quick):
            # The optimum is promised, also where HiGHS cannot make the choice.
            self.options = replace(options, exact=True)
        steps = 0 if self.only_minimum else 10
        self.effort = Effort(starts=2, swaps=min(150, 4 * options.k), subgradient_steps=steps)

    @cached_property
    def _listed(self) -> ListedCuts:
        return ListedCuts(self, self.quotient, self._slack, self.only_minimum)

    def listing(self, most: int) -> list[Ints] | None:
        cuts = self._listed.cuts
        return cuts if self._listed.complete and len(cuts) <= most else None

    @cached_property
    def moves(self) -> "NodeMoves":
        from manyways.problems.cuts.moves import NodeMoves

        return NodeMoves(self.quotient, self.clock)

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        return self.moves.neighbours(solution, self.limits.cap) if self.size else iter(())

    def extensions(self, solution: Ints) -> Ints:
        room = self.limits.cap - self.cost_of(solution)
        return np.flatnonzero((self.cost <= room) & ~flags(self.size, solution))

    def search(self, query: Query) -> Found:
        if self.only_minimum and self.quotient.ends:
            self.clock.check()
            return self._minimum_cuts.best(query.gain, query.subproblem)
        best, dual_bound = self._listed.search(query)
        has_slack = query.limit > self.limits.best
        if dual_bound > query.cutoff and has_slack and not self._listed.complete:
            best = self._climb(query, best)
        gain = -math.inf if best is None else float(query.gain[best].sum())
        exact = query.depth == Depth.EXACT
        if dual_bound > max(gain, query.cutoff) and (exact or self.size <= _MODEL_MOST):
            self.clock.require(_SECONDS_A_BUNDLE * self.size)
            found = self._oracle.search(query, math.inf if exact else _NODES)
            dual_bound = min(dual_bound, found.dual_bound)
            if found.solution is not None and query.gain[found.solution].sum() > gain:
                return Found(found.solution, dual_bound)
        return Found(best if gain > query.cutoff else None, max(gain, dual_bound))

    def _climb(self, query: Query, known: Ints | None) -> Ints | None:
        """The best of `known`, a cut of the subproblem, and of local search from it and `best`."""
        if not self._has_groups:
            self.moves.add_light_sides(self._slack)
            self._has_groups = True
        inside, outside = (flags(self.size, part) for part in query.subproblem)
        gain = query.gain + (1 + 2 * np.abs(query.gain).sum()) * (1.0 * inside - outside)
        starts = [self.best] if known is None else [known, self.best]
        cuts = [self.moves.climb(start, gain, query.limit) for start in starts]
        cuts = [cut for cut in cuts if inside[cut].sum() == inside.sum() and not outside[cut].any()]
        return max(cuts, key=lambda cut: query.gain[cut].sum(), default=known)

    @cached_property
    def _minimum_cuts(self) -> MinimumCuts:
        return MinimumCuts(self.quotient, self._slack)

    @cached_property
    def _oracle(self) -> "BinaryOracle":
        from manyways.problems.cuts.programs import cut_oracle

        return cut_oracle(self, self.quotient)

    def pack(self, k: int, multiplier: float) -> Packing | None:
        if not (self.only_minimum and self.size):
            return None
        cuts: list[Ints] | None = None
        if self.quotient.ends:
            cuts = self._nested(k)
        elif self._listed.complete and (len(self._listed.cuts) >= k or not self.options.distinct):
            cuts = best_choice(self, self._listed.cuts, k)
        if cuts is None:
            return None
        return self.packing_of(k, self.counts_of(cuts), lambda: cuts)._replace(excess=0.0)

    def _nested(self, k: int) -> list[Ints]:
        from manyways.problems.cuts.programs import nested_sides

        quotient = self.quotient
        level = nested_sides(self, self._minimum_cuts, k)
        if level is None:
            level = self._minimum_cuts.ascend(self, k)
        # The parts of the graph that meet only at the two ends are cut independently.
        inner = ~flags(quotient.nodes, np.array(quotient.ends))
        part = quotient.components(inner[quotient.tails] & inner[quotient.heads])
        piece = part[np.where(inner[quotient.tails], quotient.tails, quotient.heads)]
        cuts = [quotient.leaving(level > height) for height in range(k)]
        return separate(self, cuts, ports_of(piece))
