"""The best k global minimum cuts: greedy if they are small, else through a sunflower kernel.

Cuts of one or two edges may be too many to list. Their edges fall into classes: the bridges, any
one of which is a cut, and the sets of edges that lie on the same cycles, any two of which are.
Larger cuts are listed, and `best_choice` picks among them. Hanaka et al., On Tractable Problems of
Diversity Optimization, Theorems 8 and 10.
"""

import heapq
import math
from collections import Counter
from itertools import combinations

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import NONE_EXISTS, Effort, Family, Found, Packing, Query, Setting
from manyways.engine.steps.choosing.program import best_multiset
from manyways.graph.network import rank_in_group
from manyways.kernels.forest import rooted_forest
from manyways.limits import TOLERANCE
from manyways.problems.cuts.quotient import Quotient
from manyways.problems.cuts.sides import cycle_marks

# The number of the class of bridges, which lie on no cycle.
_BRIDGES = 0
# How often a repeated pair tries to trade an edge with another pair.
_TRADES = 30


def small_cuts(quotient: Quotient, integral: bool) -> tuple[Ints, Ints, Ints] | None:
    """The bundles in minimum cuts, the class of each, and one cut as positions among them.

    Returns None if the graph is disconnected, or a minimum cut may have more than two bundles.
    """
    capacity, tie = quotient.capacity, 1 if integral else 1 + TOLERANCE / 2
    least = capacity.min(initial=np.inf)
    forest = rooted_forest(quotient.nodes, quotient.tails, quotient.heads)
    if not 0 < least < np.inf or np.count_nonzero(forest.up < 0) > 1:
        return None
    marks = cycle_marks(forest, quotient.tails, quotient.heads, seed=0)
    group = np.unique(np.append(marks, 0), return_inverse=True)[1][:-1]
    bridge = group == _BRIDGES
    paired = ~bridge & (capacity <= least * tie)
    paired &= np.bincount(group, paired)[group] > 1
    lightest = min(capacity[bridge].min(initial=np.inf), 2 * least if paired.any() else np.inf)
    if lightest > 2 * least * tie:
        return None
    paired &= 2 * least <= lightest * tie
    bundles = np.flatnonzero(paired | (bridge & (capacity <= lightest * tie)))
    group = group[bundles]
    width = 1 if group[0] == _BRIDGES else 2
    return bundles, group, np.flatnonzero(group == group[0])[:width]


class SmallCuts(Family):
    """The cuts of one or two bundles. A class's *width* is the number of bundles in its cuts."""

    reweighable = True
    packing_name = "greedy choice among classes of edges"
    lists_quickly = True

    def __init__(self, setting: Setting, group: Ints) -> None:
        super().__init__(setting)
        self._group, self._sizes = group, np.bincount(group)
        self._widths = np.where(np.arange(len(self._sizes)) == _BRIDGES, 1, 2)
        self._count = int(self._sizes[0] + (self._sizes[1:] * (self._sizes[1:] - 1) // 2).sum())
        self.effort = Effort(swaps=min(150, 2_000_000 // self.size), subgradient_steps=0)

    def _members(self, chosen: Ints) -> dict[int, list[int]]:
        members: dict[int, list[int]] = {}
        for element, group in zip(chosen.tolist(), self._group[chosen].tolist(), strict=True):
            members.setdefault(group, []).append(element)
        return members

    def listing(self, most: int) -> list[Ints] | None:
        if self._count > most:
            return None
        members = self._members(np.arange(self.size)).items()
        cuts = (cut for group, edges in members for cut in combinations(edges, self._widths[group]))
        return list(map(np.array, cuts))

    def _best_of_each(self, key: Floats, usable: Ints, gain: Floats) -> tuple[Ints, Ints, Floats]:
        """The usable elements' ranks in their classes, and the gain of each class's best cut."""
        group = self._group[usable]
        rank = rank_in_group(group, -key[usable])
        top = usable[rank < self._widths[group]]
        counts, gains = (
            np.bincount(self._group[top], by, len(self._sizes)) for by in (None, gain[top])
        )
        return rank, top, np.where(counts == self._widths, gains, -np.inf)

    def search(self, query: Query) -> Found:
        inside, usable = query.subproblem.inside, ~flags(self.size, query.subproblem.outside)
        if len(inside):
            usable &= self._group == self._group[inside[0]]
        key = np.where(flags(self.size, inside), np.inf, query.gain)
        _, top, gains = self._best_of_each(key, np.flatnonzero(usable), query.gain)
        cut = top[self._group[top] == gains.argmax()]
        if gains.max() == -np.inf or not np.isin(inside, cut).all():
            return NONE_EXISTS
        return Found(cut, float(gains.max()))

    def pack(self, k: int, multiplier: float) -> Packing | None:
        """A class's value is concave in its number of cuts, so a greedy choice is exact."""
        if self.options.distinct and self._count < k:
            return None
        weight = self.diversity_weight
        rank, _, gains = self._best_of_each(weight, np.arange(self.size), weight)
        promising = flags(len(gains), (-gains).argsort(kind="stable")[:k])
        members = self._members(np.flatnonzero(promising[self._group] & (rank < 2 * k)))
        classes = [
            _ClassUses(self, edges, int(self._widths[group]), int(self._sizes[group]))
            for group, edges in members.items()
        ]
        queue = [(-chosen.offer(), place) for place, chosen in enumerate(classes)]
        heapq.heapify(queue)
        for _ in range(k):
            chosen = classes[queue[0][1]]
            chosen.uses += chosen.offered
            heapq.heapreplace(queue, (-chosen.offer(), queue[0][1]))
        counts = np.bincount([use for one in classes for use in one.uses], minlength=self.size)
        packing = self.packing_of(k, counts, lambda: [c for one in classes for c in one.split()])
        return packing._replace(excess=0.0)


class _ClassUses:
    """The edges that the best c cuts of one class use, each at most c times, as c grows."""

    def __init__(self, family: Family, edges: list[int], width: int, size: int) -> None:
        self._family, self._width = family, width
        distinct = family.options.distinct
        self._most_cuts = math.comb(size, width) if distinct else math.inf
        self._most_uses = math.comb(size - 1, width - 1) if distinct else math.inf
        self._heap = sorted(self._entry(edge, 0) for edge in edges)
        self.offered: list[int] = []
        self.uses: list[int] = []

    def _entry(self, edge: int, used: int) -> tuple[float, int, int]:
        marginal = self._family.measure.marginal(self._family.options.k, used)
        return -float(self._family.diversity_weight[edge]) * marginal, used, edge

    def offer(self) -> float:
        """Set aside the uses that one more cut would take, and return their gain."""
        cuts = len(self.uses) // self._width + 1
        if cuts > self._most_cuts:
            return -math.inf
        gain, waiting, self.offered = 0.0, [], []
        while len(self.offered) < self._width:
            entry = loss, used, edge = heapq.heappop(self._heap)
            if used == cuts:
                waiting.append(entry)
            elif used < self._most_uses:
                gain -= loss
                self.offered.append(edge)
                heapq.heappush(self._heap, self._entry(edge, used + 1))
        for entry in waiting:
            heapq.heappush(self._heap, entry)
        return gain

    def split(self) -> list[Ints]:
        """Pair the sorted uses half the list apart, where edges differ. Trades undo repeats."""
        cuts = np.sort(np.array(self.uses, np.int64)).reshape(self._width, -1).T.tolist()
        seen, random = Counter(map(frozenset, cuts)), self._family.random
        for cut in cuts if self._width == 2 else []:
            for _ in range(_TRADES):
                if seen[frozenset(cut)] == 1:
                    break
                other, end = cuts[random.integers(len(cuts))], random.integers(2)
                new = {frozenset((cut[0], other[end])), frozenset((cut[1], other[1 - end]))}
                if len(new) == 2 and all(len(pair) == 2 and not seen[pair] for pair in new):
                    seen.subtract(map(frozenset, (cut, other)))
                    seen.update(new)
                    cut[1], other[end] = other[end], cut[1]
        return [np.array(cut) for cut in cuts]


def best_choice(family: Family, cuts: list[Ints], k: int) -> list[Ints] | None:
    """k of the listed cuts with the greatest sum of distances; None if HiGHS cannot say."""
    weights = [float(family.diversity_weight[cut].sum()) for cut in cuts]
    order = sorted(range(len(cuts)), key=weights.__getitem__, reverse=True)
    # No set beats k disjoint cuts of the greatest diversity weight.
    disjoint, used = list[Ints](), set[int]()
    for cut in (cuts[place] for place in order if weights[place] == weights[order[0]]):
        if used.isdisjoint(cut.tolist()):
            used.update(cut.tolist())
            disjoint.append(cut)
            if len(disjoint) == k:
                return disjoint
    kept = without_sunflowers([cuts[place] for place in order], k)
    chosen = best_multiset(family, kept, k, 1 if family.options.distinct else k)
    return None if chosen is None else [kept[place] for place in chosen.tolist()]


def without_sunflowers(cuts: list[Ints], k: int) -> list[Ints]:
    """Of cuts in order of falling weight, a part that holds a best set, of a size set by k and r.

    In a sunflower, cuts share a core and are otherwise disjoint petals. With r the most edges in a
    cut, the other k - 1 cuts touch at most (k - 1) r petals. So a cut can go if its core is that of
    a sunflower of more than so many heavier cuts.
    """
    enough = (k - 1) * max(map(len, cuts)) + 1
    petals: dict[frozenset[int], tuple[int, set[int]]] = {}
    kept = []
    for cut in cuts:
        core, petal = frozenset[int](), set(cut.tolist())
        while True:
            count, used = petals.get(core, (0, set()))
            if not petal or (count < enough and used.isdisjoint(petal)):
                used |= petal
                petals[core] = count + bool(petal), used
                kept.append(cut)
                break
            if count >= enough:
                break
            core |= {min(petal & used)}
            petal -= core
    return kept
