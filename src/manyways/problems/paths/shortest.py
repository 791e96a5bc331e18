"""Where every path of an acyclic corridor is a shortest one, one kernel packs and splits."""

from itertools import repeat

import numpy as np

from manyways.arrays import Array, Floats, Ints, SmallInts
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.tools.separation import MOST_SEPARATED, Pieces, Split, trade
from manyways.kernels.adjacency import Adjacency, Ragged, fill_slots
from manyways.kernels.flow import Flow, FlowGraph, Scratch, send_units
from manyways.kernels.heap import Heap
from manyways.kernels.jit import fixed_kernel, flag, wide
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.packing import draw_paths, line_up

# More paths than any set has; counts stop here.
_MANY = 2**40


def survey(corridor: Corridor, order: Ints) -> tuple[Ints, int, int]:
    """One path, how many there are, and the most arcs that any has."""
    integral = np.zeros((4, order.size), np.int64)
    steps, count, depth = _survey(corridor, order, integral)
    return integral[2, :steps], count, depth


@fixed_kernel
def _survey(corridor: Corridor, order: Ints, integral: Ints) -> tuple[int, int, int]:
    slots, depth, way_out, path, count = (
        corridor.leaving,
        integral[0],
        integral[1],
        integral[2],
        integral[3],
    )
    count[corridor.target] = 1
    for place in range(len(order)):
        node = order[place]
        for slot in range(slots.first[node + 1] - 1, slots.first[node] - 1, -1):
            head = slots.head[slot]
            if count[head] > 0:
                count[node] = min(count[node] + count[head], _MANY)
                depth[node], way_out[node] = max(depth[node], depth[head] + 1), slots.link[slot]
    node = steps = 0
    while node != corridor.target:
        path[steps] = way_out[node]
        node, steps = corridor.heads[way_out[node]], steps + 1
    return steps, count[0], depth[0]


def pack_shortest(corridor: Corridor, depth: int, run: Run[Pool]) -> None:
    """The step `pack`, for lengths as diversity weights. No path has more than `depth` arcs."""
    pool, k, arcs = run.space, run.k, corridor.tails.size
    width, traders = 2 * arcs + k + 4, k if 2 < k <= MOST_SEPARATED else 0
    flat = np.zeros((3, width), np.int32), np.zeros((15, width), np.int64), np.zeros((7, width))
    # Those of a `Split`: `rows`, `has`, `distance` and `ports`.
    tables = (
        np.empty((traders, depth), np.int64),
        np.zeros((arcs, traders), np.int8),
        np.zeros((traders, traders)),
        np.empty((arcs, 2), np.int64),
    )
    first, items = flat[1][14, : k + 1], np.empty(k * depth, np.int64)
    sent, seed = 0, run.options.seed % 2**31
    while sent < k:
        run.clock.check()
        sent, score = _pack(corridor, flat, tables, sent, seed, first, items)
    run.step(pool.family.packing_name)
    run.tighten(score)
    members = pool.add_table(first, items, repeat(pool.limits.best))
    run.starts += [[*{*members}] if run.options.distinct else members]
    run.offer(run.starts[-1])


@fixed_kernel
def _pack(
    corridor: Corridor,
    flat: tuple[SmallInts, Ints, Floats],
    tables: tuple[Ints, Array, Floats, Ints],
    sent: int,
    seed: int,
    first: Ints,
    items: Ints,
) -> tuple[int, float]:
    """Send more units, and say how many have gone. After the last, split and score the flow."""
    (small, integral, real), (rows, has, distance, ports) = flat, tables
    tails, length = corridor.tails, corridor.length
    paths, k, nodes = Ragged(first, items), len(first) - 1, len(corridor.to_target)
    slots = Adjacency(small[0][: nodes + 1], small[1], small[2])
    flow = Flow(real[0], real[1], integral[0], integral[1], real[2])
    scratch = Scratch(real[3], integral[2], integral[3], integral[4], Heap(real[4], integral[5]))
    if sent == 0:
        fill_slots(slots.first, slots.head, slots.link, tails, corridor.heads, flag(True))
        for arc in range(len(tails)):
            flow.base[arc], flow.slope[arc] = (1 - k) * length[arc], 2 * length[arc]
            flow.capacity[arc] = k
            ports[arc, 0], ports[arc, 1] = 2 * tails[arc] + 1, 2 * corridor.heads[arc]
        for node in range(nodes):
            flow.potential[node] = (k - 1) * corridor.to_target[node]
            scratch.distance[node] = np.inf
    graph = FlowGraph(slots, tails, wide(0), corridor.target)
    sent += send_units(graph, flow, scratch, integral[6][: k - sent])[0]
    score = 0.0
    if sent == k:
        for arc in range(len(tails)):
            score += length[arc] * (flow.amount[arc] * (k - flow.amount[arc]))
        draw_paths(corridor, flow.amount, integral[7], seed, paths)
        if len(rows):
            uneven = flag(False)
            split = Split(rows, integral[8], has, distance, real[5], length, length, ports, uneven)
            pieces = Pieces(
                integral[9], integral[10], integral[11], integral[12], real[6], integral[13]
            )
            trade(split, pieces, paths, corridor.to_target[0], corridor.to_target[0])
            line_up(tails, corridor.heads, integral[7], paths)
    return sent, score
