"""Cuts as a family, and their plans. The oracle uses a closure, a list of cuts, or HiGHS."""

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
from manyways.engine.core.run import Plan, Run
from manyways.engine.plans import FINISH, LIST_LAST, PACK_THEN_LIST, QUICK
from manyways.engine.steps.choosing.listed import choose_first, choose_from_all
from manyways.engine.steps.improving import fill_before_deadline, improve
from manyways.engine.steps.packing import pack
from manyways.engine.tools.separation import separate
from manyways.kernels.adjacency import owners, ragged
from manyways.problems.cuts.choice import best_choice
from manyways.problems.cuts.classes import SmallCuts
from manyways.problems.cuts.closure import MinimumCuts
from manyways.problems.cuts.listing import (
    ListingScope,
    all_unions,
    greedy_union,
    knapsack_bound,
    list_cuts,
)
from manyways.problems.cuts.quotient import Quotient

if TYPE_CHECKING:
    from manyways.engine.tools.binary import BinaryOracle
    from manyways.problems.cuts.moves import Moves

# The most cuts to list, where an exact choice depends on the list and where it does not. In the
# second case a listing also gives up after scanning `_WORK` slots.
_MOST_MINIMUM = 1_000_000
_MOST = 50_000
_WORK = 20_000_000
# HiGHS has this many nodes for a search that need not be exact, in models up to this many bundles.
_NODES = 20
_MODEL_MOST = 400
# About what it takes to build and start that model, which cannot be interrupted.
_SECONDS_A_BUNDLE = 5e-5
# The linear program of `metric.py` is left out beyond this many bundles, and gets this much time.
_METRIC_MOST, _METRIC_SHARE = 20_000, 0.6


def choose_plan(family: "Cuts | SmallCuts") -> Plan:
    """The steps of the search for this instance."""
    if family.options.quick:
        return QUICK
    if isinstance(family, SmallCuts):  # Global minimum cuts of one or two edges.
        return PACK_THEN_LIST
    if not family.only_minimum:  # Cuts with slack, or with edges of capacity 0.
        return (
            allow_for_heavy_elements,
            fill_before_deadline,
            pack,
            improve,
            choose_from_all,
            bound_by_metric,
            *FINISH,
        )
    if family.quotient.ends:  # Minimum cuts between two nodes.
        return LIST_LAST
    # Other global minimum cuts are all listed anyway, so choosing among them comes first.
    return allow_for_heavy_elements, choose_first, fill_before_deadline, pack, improve, *FINISH


def bound_by_metric(run: Run[Pool]) -> None:
    """Bound cuts that are too many to list. The groups that the program cuts off become moves."""
    family = run.space.family
    assert isinstance(family, Cuts)
    if not 0 < family.size <= _METRIC_MOST or family.listing(_MOST_MINIMUM) is not None:
        return
    from manyways.problems.cuts.metric import rounds

    quotient, counts = family.quotient, None
    run.step("linear program")
    with run.clock.share(_METRIC_SHARE):
        for bound, scale, counts in rounds(family, quotient):  # noqa: B007
            run.tighten(bound, scale)
            if run.proven:
                return
    if counts is not None:
        family.moves.add_parts(counts)
        improve(run)


class _Listed(NamedTuple):
    cuts: list[Ints]
    complete: bool  # they are all admissible cuts
    all_pieces: bool  # every cut within the limit is a disjoint union of these
    items: Ints  # the bundles of all cuts in a row, and the cut of each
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
    def _listed(self) -> _Listed:
        cuts, complete, all_pieces = self._list() if self.size else ([], True, True)
        cuts = [self.best, *(cut for cut in cuts if cut.tobytes() != self.best.tobytes())]
        table = ragged(cuts)
        return _Listed(cuts, complete, all_pieces, table.items, owners(table))

    def _list(self) -> tuple[list[Ints], bool, bool]:
        """Cuts within the limit; whether they are all; whether they include all connected pieces."""
        quotient, limit = self.quotient, self.limits.any
        scope = ListingScope(limit, True, _MOST, _WORK + 200 * self.size)
        if quotient.ends is not None:
            # A further piece of the side adds at least an edge.
            connected = bool(self.cost.min() > self._slack)
            cuts, complete = list_cuts(quotient, scope._replace(connected=connected), self.clock)
            if not (complete or connected):
                cuts += list_cuts(quotient, scope, self.clock)[0]
            return cuts, complete, False
        unlimited = scope._replace(most=_MOST_MINIMUM, work=math.inf)
        pieces, complete = list_cuts(
            quotient, unlimited if self.only_minimum else scope, self.clock
        )
        if not complete:  # A sample from all over the graph serves better than one corner's cuts.
            sample = list_cuts(quotient, scope._replace(work_a_turn=1000), self.clock)[0]
            return pieces[: _MOST // 5] + sample, False, False
        if self.cost_of(self.best) > self._slack:
            return pieces, True, True
        unions = all_unions(pieces, self.cost, limit, 2 * _MOST)
        return unions or pieces, unions is not None, True

    def listing(self, most: int) -> list[Ints] | None:
        known = self._listed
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
        if self.only_minimum and self.quotient.ends:
            self.clock.check()
            return self._minimum_cuts.best(query.gain, query.subproblem)
        best, dual_bound = self._search_listed(query)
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

    def _search_listed(self, query: Query) -> Found:
        """The best listed cut or greedy union. If the list is incomplete, a knapsack bounds it."""
        known, (inside, outside) = self._listed, query.subproblem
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
        dual_bound = query.gain[inside].sum() + knapsack_bound(query.gain * free, self.cost, room)
        if known.all_pieces:
            dual_bound = min(dual_bound, knapsack_bound(gains, costs, query.limit))
        if best is not None and self.quotient.ends is None:
            thrifty = np.where(fits, gains / np.maximum(costs, 1e-100), -np.inf).argmax()
            starts = place, int(thrifty)
            unions = [greedy_union(known.cuts, gains, costs, one, query.limit) for one in starts]
            within = [union for union in unions if self.cost_of(union) <= query.limit]
            best = max([best, *within], key=lambda cut: query.gain[cut].sum())
        return Found(best, float(dual_bound))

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
        cuts = self._chosen(k) if self.quotient.ends is None else self._nested(k)
        if cuts is None:
            return None
        return self.packing_of(k, self.counts_of(cuts), lambda: cuts)._replace(excess=0.0)

    def _chosen(self, k: int) -> list[Ints] | None:
        known = self._listed
        possible = known.complete and (len(known.cuts) >= k or not self.options.distinct)
        return best_choice(self, known.cuts, k) if possible else None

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
        return separate(self, cuts, 2 * piece[:, None].repeat(2, 1))
