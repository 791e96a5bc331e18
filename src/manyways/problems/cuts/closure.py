"""Minimum cuts between two nodes, as the closures of a residual graph (Picard and Queyranne).

A side is that of a minimum cut exactly if no unsaturated arc of a maximum flow leaves it. A cut's
gain is then a sum over the nodes of its side, so the best cut is a maximum-weight closure.
"""

from dataclasses import replace

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.family import NONE_EXISTS, Family, Found, Subproblem
from manyways.graph.network import rank_in_group
from manyways.kernels.unionfind import component_labels
from manyways.limits import require_exact
from manyways.problems.cuts.quotient import Quotient, maximum_flow


class MinimumCuts:
    """`tails`, `heads` and `bundles` are those of the saturated arcs, the only ones in any cut."""

    def __init__(self, quotient: Quotient, slack: float) -> None:
        """An arc counts as saturated if its residual capacity is at most `slack`."""
        assert quotient.ends is not None
        flow = maximum_flow(quotient)
        self.quotient, self.ends, self._nearest_side = quotient, quotient.ends, flow.side
        in_graph = (np.arange(len(flow.residual)) % 2 == 0) | (not quotient.directed)
        arcs, rest = np.flatnonzero(in_graph & (flow.residual <= slack)), flow.residual > slack
        self.tails, self.heads, self.bundles = flow.tails[arcs], flow.heads[arcs], arcs // 2
        self.unsaturated = flow.tails[rest], flow.heads[rest]

    def _net_gain(self, gain: Floats) -> Floats:
        """By node: the gain of the saturated arcs that leave it, less that of those that enter."""
        out, into = (np.bincount(at, gain, self.quotient.nodes) for at in (self.tails, self.heads))
        return np.subtract(out, into, dtype=np.float64)

    def _best_side(
        self, ends: tuple[int, int], worth: Floats, arcs: tuple[Ints, Ints], penalties: Floats
    ) -> Flags:
        """The nodes of greatest worth, less the penalties of the arcs that leave them.

        The side has the first of `ends` and not the second. The two may be new nodes.
        """
        nodes, every = self.quotient.nodes, np.arange(self.quotient.nodes)
        graph = replace(
            self.quotient,
            nodes=max(nodes, max(ends) + 1),
            tails=np.append(arcs[0], np.where(worth > 0, ends[0], every)),
            heads=np.append(arcs[1], np.where(worth > 0, every, ends[1])),
            capacity=np.append(penalties, np.abs(worth)),
            directed=True,
            ends=ends,
        )
        return maximum_flow(graph).side[:nodes]

    def best(self, gain: Floats, subproblem: Subproblem) -> Found:
        """The subproblem's minimum cut of greatest gain."""
        (source, target), tails, heads = self.ends, self.tails, self.heads
        inside, outside = (flags(self.quotient.size, part)[self.bundles] for part in subproblem)
        if (forced := int(inside.sum())) < len(subproblem.inside):
            return NONE_EXISTS
        worth = self._net_gain(gain[self.bundles])
        # A side that has the first node of one of these pairs must have the second.
        firsts = [self.unsaturated[0], tails[outside], ints(forced, source), heads[inside]]
        seconds = [self.unsaturated[1], heads[outside], tails[inside], ints(forced, target)]
        rules = np.concatenate(firsts), np.concatenate(seconds)
        unbreakable = np.full(len(rules[0]), 2 * float(np.abs(worth).sum()) + 1)
        side = self._best_side(self.ends, worth, rules, unbreakable)
        if (side[rules[0]] & ~side[rules[1]]).any():
            return NONE_EXISTS
        cut = self.quotient.leaving(side)
        return Found(cut, float(gain[cut].sum()))

    def ascend(self, family: Family, k: int) -> Ints:
        """The levels of `programs.nested_sides` by flows alone, for integers too large for HiGHS.

        The sum of distances is concave in differences of levels. So they are best once no set of
        nodes gains by rising one level, and steepest ascent gets there in about k steps (Murota).
        """
        (source, target), tails, heads = self.ends, self.tails, self.heads
        nodes, weight = self.quotient.nodes, family.diversity_weight[self.bundles]
        most = np.bincount(np.append(tails, heads), np.tile(weight, 2), nodes).max()
        require_exact((k + 1) * most, "The diversity weights at one node, in all the cuts,")
        # Each rule: the level of `low` is at most that of `high`, plus `lead`.
        every = np.arange(nodes)
        low = np.concatenate([self.unsaturated[0], every, ints(nodes, target), [target, source]])
        high = np.concatenate([self.unsaturated[1], ints(nodes, source), every, [source, target]])
        lead = np.append(ints(len(low) - 2), [-k, k])
        level, value = k * self._nearest_side.astype(np.int64), 0.0
        while True:
            family.clock.check()
            worth = self._net_gain(weight * family.measure.marginal(k, level[tails] - level[heads]))
            tight = level[low] == level[high] + lead
            penalties = np.append(2 * weight, np.full(tight.sum(), 2 * np.abs(worth).sum() + 1))
            arcs = np.append(heads, low[tight]), np.append(tails, high[tight])
            raised = level + self._best_side((nodes, nodes + 1), worth, arcs, penalties)
            reached = float((weight * family.measure.total(k, raised[tails] - raised[heads])).sum())
            if reached <= value:
                return level
            level, value = raised - raised[target], reached

    def with_short_chains(self, k: int) -> Quotient:
        """Any arc of a saturated chain does for a cut, so keep the k + 1 that count most."""
        graph, nodes, tails, heads = self.quotient, self.quotient.nodes, self.tails, self.heads
        along = np.isin(graph.heads * nodes + graph.tails, tails * nodes + heads)
        along[self.bundles] = True
        # A node inside a chain has one saturated arc in, one out, and no other neighbour.
        inner = np.bincount(tails, minlength=nodes) == 1
        inner &= np.bincount(heads, minlength=nodes) == 1
        inner[np.concatenate([graph.tails[~along], graph.heads[~along], self.ends])] = 0
        entering, places = ints(nodes), np.arange(len(tails))
        entering[heads] = places
        chain = component_labels(len(tails), places[inner[tails]], entering[tails[inner[tails]]])
        surplus = rank_in_group(chain, -graph.diversity_weight[self.bundles]) > k
        return graph.merged(graph.components(flags(graph.size, self.bundles[surplus])))
