"""The peer of the suite of matchings."""

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from manyways.arrays import Ints


def best_counts(rows: Ints, columns: Ints, k: int, size: int) -> int:
    """The optimum with repeats allowed: one flow on k copies of each edge, not split up."""
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    source, sink = height + width, height + width + 1
    gains = np.tile(k - 1 - 2 * np.arange(k), len(rows))
    flow = SimpleMinCostFlow()
    add = flow.add_arcs_with_capacity_and_unit_cost
    add(rows.repeat(k), columns.repeat(k) + height, np.ones_like(gains), -gains)
    tails = np.r_[np.full(height, source), height + np.arange(width)]
    heads = np.r_[np.arange(height), np.full(width, sink)]
    add(tails, heads, np.full(len(tails), k), np.zeros_like(tails))
    flow.set_node_supply(source, k * size)
    flow.set_node_supply(sink, -k * size)
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no flow.")
    return -flow.optimal_cost()
