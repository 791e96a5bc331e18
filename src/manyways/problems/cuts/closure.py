"""Minimum cuts between two nodes: the sides that no arc with room leaves (Picard and Queyranne)."""

from dataclasses import replace

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.family import NONE_EXISTS, Found, Subproblem
from manyways.graph.network import rank_in_group
from manyways.kernels.unionfind import lowest_connected
from manyways.problems.cuts.minimum import Residual, maximum_flow
from manyways.problems.cuts.quotient import Quotient


def full_arcs(quotient: Quotient, residual: Residual, slack: float) -> Ints:
    """The arcs of the residual graph that the flow fills. A minimum cut has no others."""
    own = (np.arange(len(residual.room)) % 2 == 0) | (not quotient.directed)
    return np.flatnonzero(own & (residual.room <= slack))


def net_worth(nodes: int, tails: Ints, heads: Ints, gain: Floats) -> Floats:
    """By node: the gain of the arcs that leave it, less that of those that enter."""
    leaving, entering = np.bincount(tails, gain, nodes), np.bincount(heads, gain, nodes)
    return np.subtract(leaving, entering, dtype=np.float64)


def best_side(
    quotient: Quotient, ends: tuple[int, int], worth: Floats, arcs: tuple[Ints, Ints], tolls: Floats
) -> Flags:
    """The nodes of greatest worth, less the tolls of the arcs that leave them.

    The side has the first of `ends` and not the second. Those may be two new nodes.
    """
    nodes, every = quotient.nodes, np.arange(quotient.nodes)
    graph = replace(
        quotient,
        nodes=max(nodes, max(ends) + 1),
        tails=np.append(arcs[0], np.where(worth > 0, ends[0], every)),
        heads=np.append(arcs[1], np.where(worth > 0, every, ends[1])),
        capacity=np.append(tolls, np.abs(worth)),
        directed=True,
        ends=ends,
    )
    return maximum_flow(graph).side[:nodes]


def best_closure(
    quotient: Quotient, residual: Residual, slack: float, gain: Floats, subproblem: Subproblem
) -> Found:
    """The minimum cut of greatest gain. That is a sum over its side, so one more cut finds it."""
    assert quotient.ends is not None
    (source, target), nodes = quotient.ends, quotient.nodes
    full, wide = full_arcs(quotient, residual, slack), residual.room > slack
    tails, heads, bundles = residual.tails[full], residual.heads[full], full // 2
    inside, outside = (flags(quotient.size, part)[bundles] for part in subproblem)
    if inside.sum() < len(subproblem.inside):
        return NONE_EXISTS
    worth = net_worth(nodes, tails, heads, gain[bundles])
    forced = int(inside.sum())
    # A side that has the first node of one of these pairs must have the second.
    firsts = [residual.tails[wide], tails[outside], ints(forced, source), heads[inside]]
    seconds = [residual.heads[wide], heads[outside], tails[inside], ints(forced, target)]
    rules = np.concatenate(firsts), np.concatenate(seconds)
    unbreakable = np.full(len(rules[0]), 2 * float(np.abs(worth).sum()) + 1)
    side = best_side(quotient, quotient.ends, worth, rules, unbreakable)
    if (side[rules[0]] & ~side[rules[1]]).any():
        return NONE_EXISTS
    cut = quotient.leaving(side)
    return Found(cut, float(gain[cut].sum()))


def with_short_chains(quotient: Quotient, slack: float, k: int) -> Quotient:
    """Any edge of a chain does for a minimum cut, so the k + 1 that count most are enough."""
    residual, nodes = maximum_flow(quotient), quotient.nodes
    full = full_arcs(quotient, residual, slack)
    tails, heads = residual.tails[full], residual.heads[full]
    along = np.isin(quotient.heads * nodes + quotient.tails, tails * nodes + heads)
    along[full // 2] = True
    plain = (np.bincount(tails, minlength=nodes) == 1) & (np.bincount(heads, minlength=nodes) == 1)
    plain[np.concatenate([quotient.tails[~along], quotient.heads[~along], quotient.ends or ()])] = 0
    entering, places = ints(nodes), np.arange(len(full))
    entering[heads] = places
    chain = lowest_connected(len(full), places[plain[tails]], entering[tails[plain[tails]]])
    surplus = rank_in_group(chain, -quotient.diversity_weight[full // 2]) > k
    return quotient.merged(quotient.components(flags(quotient.size, full[surplus] // 2)))
