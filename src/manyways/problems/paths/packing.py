"""k paths at once, as a convex minimum cost flow that is then decomposed into paths.

Each further use of an arc gains less than the one before, so the best counts are those of a minimum
cost flow (Hanaka and others, Computing Diverse Shortest Paths Efficiently, Theorem 2). Where all
paths are shortest ones, one kernel sends the flow, splits it and moves close pairs apart.
"""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints, SmallInts, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.tools.separation import MOST_SEPARATED, Pieces, Split, trade
from manyways.kernels.adjacency import Adjacency, Ragged, fill_slots, ragged, rows_of
from manyways.kernels.draws import below, next_draw
from manyways.kernels.flow import Flow, FlowGraph, Scratch, send, send_units
from manyways.kernels.heap import Heap
from manyways.kernels.jit import fixed_call, fixed_kernel, flag, helper, kernel, wide
from manyways.problems.paths.corridor.chains import Corridor

# More paths than any set has; counts stop here.
_MANY = 2**40


def cheapest_flow(
    graph: FlowGraph, base: Floats, slope: Floats, rest: Floats, units: int, clock: Clock
) -> Ints:
    """The amount on each arc. `rest` is a consistent lower bound on each node's way to the sink."""
    potential = -np.where(rest < np.inf, rest, 0.0)
    integers = np.zeros((2, base.size), np.int64)
    integers[0] = units
    flow = Flow(base, slope, integers[0], integers[1], potential)
    send(graph, flow, units, clock.check)
    return flow.amount


def decompose(corridor: Corridor, amount: Ints, units: int, seed: int) -> list[Ints]:
    """The arcs of paths that carry the flow, drawn at random. Its cycles are left out."""
    paths = Ragged(ints(units + 1), ints(int(amount.sum())))
    _draw_paths(corridor, amount.copy(), ints(len(corridor.to_target)), seed % 2**31, paths)
    return rows_of(paths)


def in_travel_order(corridor: Corridor, paths: list[Ints]) -> list[Ints]:
    """The paths, whose arcs come in any order."""
    table = ragged(paths)
    _line_up(corridor.tails, corridor.heads, ints(len(corridor.to_target)), table)
    return rows_of(table)


@kernel
def line_up(tails: Ints, heads: Ints, way_out: Ints, paths: Ragged) -> None:
    """Put the arcs of each row in travel order."""
    for row in range(len(paths.first) - 1):
        for place in range(paths.first[row], paths.first[row + 1]):
            way_out[tails[paths.items[place]]] = paths.items[place]
        node = 0
        for place in range(paths.first[row], paths.first[row + 1]):
            paths.items[place] = way_out[node]
            node = heads[way_out[node]]


@kernel
def draw_paths(corridor: Corridor, amount: Ints, visited: Ints, draw: int, paths: Ragged) -> None:
    """Fill in the rows, which uses up `amount`. `visited` comes as zeros."""
    for row in range(len(paths.first) - 1):
        ends, mark = (wide(0), corridor.target), wide(row + 1)
        paths.first[row + 1], draw = draw_path(
            corridor, ends, amount, visited, mark, draw, paths.items, paths.first[row]
        )


@helper
def draw_path(
    corridor: Corridor,
    ends: tuple[int, int],
    amount: Ints,
    visited: Ints,
    mark: int,
    draw: int,
    items: Ints,
    count: int,
) -> tuple[int, int]:
    """Follow the flow at random, cutting out cycles, and write the path to `items[count:]`.

    Returns the new count and the generator's state. No node may have the `mark` in `visited` yet.
    """
    node, target = ends
    visited[node] = mark
    while node != target:
        draw = next_draw(draw)
        arc = items[count] = _draw_arc(corridor, amount, node, draw)
        amount[arc] -= 1
        node = corridor.heads[arc]
        count += 1
        if visited[node] == mark:
            count -= 1
            while corridor.tails[items[count]] != node:
                visited[corridor.tails[items[count]]] = 0
                count -= 1
        visited[node] = mark
    return count, draw


_line_up, _draw_paths = fixed_call(line_up), fixed_call(draw_paths)


@helper
def _draw_arc(corridor: Corridor, amount: Ints, node: int, draw: int) -> int:
    """An arc that leaves the node, with a chance in proportion to its amount."""
    slots, total = corridor.leaving, wide(0)
    for slot in range(slots.first[node], slots.first[node + 1]):
        total += amount[slots.link[slot]]
    slot, left = wide(slots.first[node]), below(draw, total)
    while left >= amount[slots.link[slot]]:
        left -= amount[slots.link[slot]]
        slot += 1
    return slots.link[slot]


class DagSurvey(NamedTuple):
    path: Ints  # the arcs of one path
    paths: int  # how many there are
    depth: int  # the most arcs that any has


def survey(corridor: Corridor, order: Ints) -> DagSurvey:
    """Count the paths of an acyclic corridor, by dynamic programming along this order of nodes."""
    integers = np.zeros((4, order.size), np.int64)
    steps, count, depth = _survey(corridor, order, integers)
    return DagSurvey(integers[2, :steps], count, depth)


@fixed_kernel
def _survey(corridor: Corridor, order: Ints, integers: Ints) -> tuple[int, int, int]:
    slots = corridor.leaving
    depth, way_out, path, count = integers[0], integers[1], integers[2], integers[3]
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


def pack_shortest(run: Run[Pool], corridor: Corridor, depth: int) -> None:
    """The step `pack` for a graph of shortest paths, of which none has more than `depth` arcs."""
    pool, k, arcs = run.space, run.k, corridor.tails.size
    width, traders = 2 * arcs + k + 4, k if 2 < k <= MOST_SEPARATED else 0
    flat = np.zeros((3, width), np.int32), np.zeros((15, width), np.int64), np.zeros((7, width))
    # The kernel's arrays are rows of a few blocks, as allocating each would take longer than the
    # flow on a small corridor. The tables are those of a `Split`.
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
    (small, integers, floats), (rows, has, distance, ports) = flat, tables
    tails, length = corridor.tails, corridor.length
    paths, k, nodes = Ragged(first, items), len(first) - 1, len(corridor.to_target)
    slots = Adjacency(small[0][: nodes + 1], small[1], small[2])
    flow = Flow(floats[0], floats[1], integers[0], integers[1], floats[2])
    heap = Heap(floats[4], integers[5])
    scratch = Scratch(floats[3], integers[2], integers[3], integers[4], heap)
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
    sent += send_units(graph, flow, scratch, integers[6][: k - sent])[0]
    score = 0.0
    if sent == k:
        for arc in range(len(tails)):
            score += length[arc] * (flow.amount[arc] * (k - flow.amount[arc]))
        draw_paths(corridor, flow.amount, integers[7], seed, paths)
        if len(rows):
            sizes, room, same_size = integers[8], floats[5], flag(False)
            split = Split(rows, sizes, has, distance, room, length, length, ports, same_size)
            work = integers[9:]
            pieces = Pieces(work[0], work[1], work[2], work[3], floats[6], work[4])
            trade(split, pieces, paths, corridor.to_target[0], corridor.to_target[0])
            line_up(tails, corridor.heads, integers[7], paths)
    return sent, score
