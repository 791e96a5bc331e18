"""Cuts as a family of the engine: from a list where one is possible, and otherwise by HiGHS."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.bounds.heavy_elements import allow_for_heavy_elements
from manyways.engine.core.family import (
    NONE_EXISTS,
    Depth,
    Effort,
    Family,
    Found,
    Packing,
    Query,
    Setting,
)
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.plans import FINISH, LIST_LAST
from manyways.engine.steps.choosing.listed import choose_first
from manyways.engine.steps.improving import fill_before_deadline, improve
from manyways.engine.steps.packing import pack
from manyways.engine.tools.separation import separate
from manyways.kernels.adjacency import owners, ragged
from manyways.problems.cuts.choice import best_choice
from manyways.problems.cuts.closure import best_closure
from manyways.problems.cuts.levels import ascend
from manyways.problems.cuts.listing import Scope, list_cuts
from manyways.problems.cuts.minimum import Residual, maximum_flow
from manyways.problems.cuts.quotient import Quotient
from manyways.problems.cuts.unions import all_unions, greedy_union, knapsack_ceiling

if TYPE_CHECKING:
    from manyways.engine.tools.binary import BinaryOracle
    from manyways.problems.cuts.moves import Moves

# The most cuts to list, where an exact choice depends on the list and where it does not.
_MOST_MINIMUM = 1_000_000
_MOST = 50_000
_WORK = 20_000_000
# HiGHS has this many nodes for a search that need not be exact, in models up to this many bundles.
_NODES = 20
_MODEL_MOST = 400
# About what it takes to build and start that model, which cannot be interrupted.
_SECONDS_A_BUNDLE = 5e-5
# All minimum cuts of a whole graph are listed anyway, so choosing among them comes first.
_LIST_FIRST = (allow_for_heavy_elements, choose_first, fill_before_deadline, pack, improve, *FINISH)

# The program on counts is left out beyond this many bundles.
_METRIC_MOST = 20_000


def bound_by_metric(run: Run[Pool]) -> None:
    """Where the cuts are too many to list. The groups that the program cuts off become moves."""
    family = run.space.family
    assert isinstance(family, Cuts)
    if not 0 < family.size <= _METRIC_MOST or family.listing(_MOST_MINIMUM) is not None:
        return
    from manyways.problems.cuts.metric import rounds

    quotient, counts = family.quotient, None
    run.step("linear program")
    with run.clock.share(0.6):
        for bound, scale, counts in rounds(family, quotient):  # noqa: B007
            run.tighten(bound, scale)
            if run.proven:
                return
    if counts is not None:
        family.moves.add_parts(counts)
        improve(run)


_WITH_SLACK = (*(step for step in LIST_LAST if step not in FINISH), bound_by_metric, *FINISH)


class _Known(NamedTuple):
    cuts: list[Ints]
    complete: bool
    all_pieces: bool  # every cut within the limit is a disjoint union of these
    items: Ints
    owner: Ints

    def sums(self, weight: Floats) -> Floats:
        return np.bincount(self.owner, weight[self.items], len(self.cuts)).astype(np.float64)

    def holding(self, marked: Flags) -> Floats:
        """How many of the marked elements each cut has."""
        return self.sums(marked.astype(np.float64))


class Cuts(Family):
    lists_quickly = True
    reweighable = True

    def __init__(self, setting: Setting, quotient: Quotient) -> None:
        super().__init__(setting)
        self.quotient, self._has_groups = quotient, False
        self._slack = self.limits.any - self.cost_of(self.best)
        # An edge without capacity may cross a cut for free, which the exact methods do not allow.
        self._exact = self.limits.tight and self.cost.min(initial=np.inf) > self._slack
        self.packing_name = "linear program" if quotient.ends else "exact choice among all cuts"
        self.plan = LIST_LAST if self._exact else _WITH_SLACK
        if quotient.ends is None and self._exact:
            self.plan = _LIST_FIRST
        if (
            self.plan is _LIST_FIRST
            and self.options.objective == "sum"
            and not (self.options.distinct or self.options.quick)
        ):
            # The optimum is promised, also where HiGHS cannot make the choice.
            self.options = replace(self.options, exact=True)
        k = self.options.k
        self.effort = Effort(
            starts=2, swaps=min(150, 4 * k), subgradient_steps=10 * (not self._exact)
        )

    @cached_property
    def _known(self) -> _Known:
        cuts, complete, all_pieces = self._list() if self.size else ([], True, True)
        cuts = [self.best, *(cut for cut in cuts if cut.tobytes() != self.best.tobytes())]
        table = ragged(cuts)
        return _Known(cuts, complete, all_pieces, table.items, owners(table))

    def _list(self) -> tuple[list[Ints], bool, bool]:
        quotient, limit = self.quotient, self.limits.any
        scope = Scope(limit, True, _MOST, _WORK + 200 * self.size)
        if quotient.ends is not None:
            # A further piece of the side adds at least an edge.
            connected = bool(self.cost.min() > self._slack)
            cuts, complete = list_cuts(quotient, scope._replace(connected=connected), self.clock)
            if not (complete or connected):
                cuts += list_cuts(quotient, scope, self.clock)[0]
            return cuts, complete, False
        unlimited = scope._replace(most=_MOST_MINIMUM, work=math.inf)
        pieces, complete = list_cuts(quotient, unlimited if self._exact else scope, self.clock)
        if not complete:  # A sample from all over the graph serves better than one corner's cuts.
            sample = list_cuts(quotient, scope._replace(work_a_turn=1000), self.clock)[0]
            return pieces[: _MOST // 5] + sample, False, False
        if self.cost_of(self.best) > self._slack:
            return pieces, True, True
        unions = all_unions(pieces, self.cost, limit, 2 * _MOST)
        return unions or pieces, unions is not None, True

    def listing(self, most: int) -> list[Ints] | None:
        known = self._known
        return known.cuts if known.complete and len(known.cuts) <= most else None

    @cached_property
    def moves(self) -> "Moves":
        from manyways.problems.cuts.moves import Moves

        return Moves(self.quotient, self.clock)

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        return self.moves.neighbours(solution, self.limits.any) if self.size else iter(())

    def extensions(self, solution: Ints) -> Ints:
        room = self.limits.any - self.cost_of(solution)
        return np.flatnonzero((self.cost <= room) & ~flags(self.size, solution))

    def search(self, query: Query) -> Found:
        if self._exact and self.quotient.ends:
            self.clock.check()
            return best_closure(
                self.quotient, self._residual, self._slack, query.gain, query.subproblem
            )
        best, dual_bound = self._search_known(query)
        if (
            dual_bound > query.cutoff
            and query.limit > self.limits.best
            and not self._known.complete
        ):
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
        """The best of a known cut of the cell, and of where moves lead from it and from `best`."""
        if not self._has_groups:
            self.moves.add_light_sides(self._slack)
            self._has_groups = True
        inside, outside = (flags(self.size, part) for part in query.subproblem)
        gain = query.gain + (1 + 2 * np.abs(query.gain).sum()) * (1.0 * inside - outside)
        starts = [self.best] if known is None else [known, self.best]
        cuts = [self.moves.climb(start, gain, query.limit) for start in starts]
        cuts = [cut for cut in cuts if inside[cut].sum() == inside.sum() and not outside[cut].any()]
        return max(cuts, key=lambda cut: query.gain[cut].sum(), default=known)

    def _search_known(self, query: Query) -> Found:
        known, (inside, outside) = self._known, query.subproblem
        gains, costs = known.sums(query.gain), known.sums(self.cost)
        if len(outside):
            gains[known.holding(flags(self.size, outside)) > 0] = -np.inf
        fits = (gains > -np.inf) & (costs <= query.limit)
        if len(inside):
            fits &= known.holding(flags(self.size, inside)) == len(inside)
        place = int(np.where(fits, gains, -np.inf).argmax())
        best = known.cuts[place] if fits[place] else None
        if known.complete:
            return NONE_EXISTS if best is None else Found(best, float(gains[place]))
        room = query.limit - self.cost_of(inside)
        if room < 0:
            return NONE_EXISTS
        free = ~flags(self.size, np.concatenate([inside, outside]))
        dual_bound = query.gain[inside].sum() + knapsack_ceiling(query.gain * free, self.cost, room)
        if known.all_pieces:
            dual_bound = min(dual_bound, knapsack_ceiling(gains, costs, query.limit))
        if best is not None and self.quotient.ends is None:
            thrifty = np.where(fits, gains / np.maximum(costs, 1e-100), -np.inf).argmax()
            starts = place, int(thrifty)
            unions = [greedy_union(known.cuts, gains, costs, one, query.limit) for one in starts]
            within = [union for union in unions if self.cost_of(union) <= query.limit]
            best = max([best, *within], key=lambda cut: query.gain[cut].sum())
        return Found(best, float(dual_bound))

    @cached_property
    def _residual(self) -> Residual:
        return maximum_flow(self.quotient)

    @cached_property
    def _oracle(self) -> "BinaryOracle":
        from manyways.problems.cuts.programs import cut_oracle

        return cut_oracle(self, self.quotient)

    def pack(self, k: int, multiplier: float) -> Packing | None:
        if not (self._exact and self.size):
            return None
        cuts = self._chosen(k) if self.quotient.ends is None else self._nested(k)
        if cuts is None:
            return None
        return self.packing_of(k, self.counts_of(cuts), lambda: cuts)._replace(excess=0.0)

    def _chosen(self, k: int) -> list[Ints] | None:
        known = self._known
        possible = known.complete and (len(known.cuts) >= k or not self.options.distinct)
        return best_choice(self, known.cuts, k) if possible else None

    def _nested(self, k: int) -> list[Ints]:
        from manyways.problems.cuts.programs import nested_sides

        quotient = self.quotient
        level = nested_sides(self, quotient, self._residual, self._slack, k)
        if level is None:
            level = ascend(self, quotient, self._residual, self._slack, k)
        # The parts of the graph that meet only at the two ends are cut independently.
        inner = ~flags(quotient.nodes, np.array(quotient.ends))
        part = quotient.components(inner[quotient.tails] & inner[quotient.heads])
        piece = part[np.where(inner[quotient.tails], quotient.tails, quotient.heads)]
        cuts = [quotient.leaving(level > floor) for floor in range(k)]
        return separate(self, cuts, 2 * piece[:, None].repeat(2, 1))
