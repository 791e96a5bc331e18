"""k paths at once, as a flow in which each further use of an arc gains less."""

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.clock import Clock
from manyways.kernels.adjacency import Ragged, ragged, rows_of
from manyways.kernels.draws import below, next_draw
from manyways.kernels.flow import Flow, FlowGraph, send
from manyways.kernels.jit import fixed_call, helper, kernel, wide
from manyways.problems.paths.corridor import Corridor


def cheapest_flow(
    graph: FlowGraph, base: Floats, slope: Floats, rest: Floats, units: int, clock: Clock
) -> Ints:
    """The amount on each arc. `rest` is a consistent lower bound on each node's way to the sink."""
    potential = -np.where(rest < np.inf, rest, 0.0)
    integral = np.zeros((2, base.size), np.int64)
    integral[0] = units
    flow = Flow(base, slope, integral[0], integral[1], potential)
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
    """Write one path from `count` on, and return the new count and draw. No node has the mark."""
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
