"""The best nested minimum cuts by maximum flows alone, for integers too large for HiGHS.

The sum of distances is concave in differences of levels. So levels are best once no set of nodes
gains by rising one level, and steepest ascent gets there in about k steps (Murota).
"""

import numpy as np

from manyways.arrays import Ints, ints
from manyways.engine.core.family import Family
from manyways.limits import require_exact
from manyways.problems.cuts.closure import best_side, full_arcs, net_worth
from manyways.problems.cuts.minimum import Residual
from manyways.problems.cuts.quotient import Quotient


def ascend(family: Family, quotient: Quotient, residual: Residual, slack: float, k: int) -> Ints:
    """For each node, how many of the best k minimum cuts have it on the source's side."""
    assert quotient.ends is not None
    (source, target), nodes = quotient.ends, quotient.nodes
    full, wide = full_arcs(quotient, residual, slack), residual.room > slack
    tails, heads, diversity_weight = (
        residual.tails[full],
        residual.heads[full],
        family.diversity_weight[full // 2],
    )
    at_node = np.bincount(np.append(tails, heads), np.tile(diversity_weight, 2), nodes)
    require_exact((k + 1) * at_node.max(), "The diversity weights at one node, in all the cuts,")
    # Each rule: the level of `low` is at most that of `high`, plus `lead`.
    every = np.arange(nodes)
    low = np.concatenate([residual.tails[wide], every, ints(nodes, target), [target, source]])
    high = np.concatenate([residual.heads[wide], ints(nodes, source), every, [source, target]])
    lead = np.append(ints(len(low) - 2), [-k, k])
    level, value = k * residual.side.astype(np.int64), 0.0
    while True:
        family.clock.check()
        gain = diversity_weight * family.measure.marginal(k, level[tails] - level[heads])
        worth = net_worth(nodes, tails, heads, gain)
        taut = level[low] == level[high] + lead
        tolls = np.append(2 * diversity_weight, np.full(taut.sum(), 2 * np.abs(worth).sum() + 1))
        arcs = np.append(heads, low[taut]), np.append(tails, high[taut])
        raised = level + best_side(quotient, (nodes, nodes + 1), worth, arcs, tolls)
        reached = float(
            (diversity_weight * family.measure.total(k, raised[tails] - raised[heads])).sum()
        )
        if reached <= value:
            return level
        level, value = raised - raised[target], reached
