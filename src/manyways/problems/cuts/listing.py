"""Lists the cuts within a limit, by branch and bound with a maximum flow as the bound.

Node after node goes on either side, while the flow between the sides is within the limit. An
undirected cut is a disjoint union of *pieces*, which are cuts with connected sides, so it can also
be put together from a list of those.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import NONE_EXISTS, Family, Found, Query
from manyways.kernels.adjacency import Ragged, owners, ragged, rows_of
from manyways.kernels.forest import maximum_adjacency_order, rooted_forest
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.maxflow import LOGGED, OPEN, SINK, SOURCE, WORK, FlowNet, dinic_phase, undo
from manyways.problems.cuts.quotient import SLICE, Quotient
from manyways.rounding import TOTAL_ERROR

# The most cuts to list where an exact choice depends on the list.
MOST_MINIMUM = 1_000_000
# Any other listing gives up at this many cuts, or after scanning about this many slots.
_MOST, _MOST_WORK = 50_000, 20_000_000
_DONE, _PAUSED, _FULL = range(3)
# Positions in `_Stack.state`.
_TURN, _TOP, _INSIDE, _CUTS, _WORK_BEFORE = range(5)
# Columns of `_Stack.frames`: a node, how many sides it has tried, and how to get back to it.
_NODE, _TRIED, _LOG, _NEXT, _AGENDA = range(5)
# A flow to a new sink is searched from the sources if they are this few, else back from the sink.
_SMALL_SIDE = 32
# A listing that may give up does so after this share of the time left.
_SHARE_OF_TIME = 0.2
# Pieces that a greedy union looks at.
_UNION_PIECES = 2000


class ListedCuts:
    """The admissible cuts: all if `complete`, else a sample. The best one comes first."""

    def __init__(self, family: Family, quotient: Quotient, slack: float, exact: bool) -> None:
        self._family, self._quotient, best = family, quotient, family.best
        listed = self._list(slack, exact) if family.size else ([], True, True)
        cuts, self.complete, self._has_all_pieces = listed
        self.cuts = [best, *(cut for cut in cuts if cut.tobytes() != best.tobytes())]
        self._table = ragged(self.cuts)
        self._owner = owners(self._table)

    def _list(self, slack: float, exact: bool) -> tuple[list[Ints], bool, bool]:
        """Cuts within the limit; whether they are all; whether they include all pieces."""
        family, quotient, clock = self._family, self._quotient, self._family.clock
        scope = _Scope(family.limits.cap, True, _MOST, _MOST_WORK + 200 * family.size)
        if quotient.ends is not None:
            # A further piece of the side adds at least an edge.
            connected = bool(family.cost.min() > slack)
            cuts, complete = list_cuts(quotient, scope._replace(connected=connected), clock)
            if not (complete or connected):
                cuts += list_cuts(quotient, scope, clock)[0]
            return cuts, complete, False
        unlimited = scope._replace(most=MOST_MINIMUM, work=math.inf)
        pieces, complete = list_cuts(quotient, unlimited if exact else scope, clock)
        if not complete:  # A sample from all over the graph serves better than one corner's cuts.
            sample = list_cuts(quotient, scope._replace(work_a_turn=1000), clock)[0]
            return pieces[: _MOST // 5] + sample, False, False
        if family.cost_of(family.best) > slack:  # No two pieces fit together.
            return pieces, True, True
        unions = _all_unions(pieces, family.cost, scope.limit, 2 * _MOST)
        return unions or pieces, unions is not None, True

    def _sums(self, weight: Floats | Flags) -> Floats:
        """The weight of each cut, or how many marked bundles it has."""
        sums = np.bincount(self._owner, weight[self._table.items], len(self.cuts))
        return sums.astype(np.float64)

    def search(self, query: Query) -> Found:
        """The best listed cut or greedy union. If the list is incomplete, a knapsack bounds it."""
        family, cuts, (inside, outside) = self._family, self.cuts, query.subproblem
        gains, costs = self._sums(query.gain), self._sums(family.cost)
        if len(outside):
            gains[self._sums(flags(family.size, outside)) > 0] = -np.inf
        fits = (gains > -np.inf) & (costs <= query.limit)
        if len(inside):
            fits &= self._sums(flags(family.size, inside)) == len(inside)
        place = int(np.where(fits, gains, -np.inf).argmax())
        best = cuts[place] if fits[place] else None
        if self.complete:
            return NONE_EXISTS if best is None else Found(best, float(gains[place]))
        room = query.limit - family.cost_of(inside)
        if room < 0:
            return NONE_EXISTS
        free = ~flags(family.size, np.concatenate([inside, outside]))
        bound = query.gain[inside].sum() + _knapsack_bound(query.gain * free, family.cost, room)
        if self._has_all_pieces:
            bound = min(bound, _knapsack_bound(gains, costs, query.limit))
        if best is not None and self._quotient.ends is None:
            thrifty = int(np.where(fits, gains / np.maximum(costs, 1e-100), -np.inf).argmax())
            unions = [_greedy_union(cuts, gains, costs, at, query.limit) for at in (place, thrifty)]
            within = [union for union in unions if family.cost_of(union) <= query.limit]
            best = max([best, *within], key=lambda cut: query.gain[cut].sum())
        return Found(best, float(bound))


class _Scope(NamedTuple):
    """Which cuts to list, and when to give up."""

    limit: float
    connected: bool  # only sides that can be walked from their first node
    most: int
    work: float = math.inf
    work_a_turn: int = 2**62  # for one turn, which lists the sides with the same first node


class _Stack(NamedTuple):
    """The state of the depth-first branching, with a frame for each node that has been placed."""

    order: Ints  # a side starts at one of these, from 1 to `last`; those before it are outside
    last: int
    directed: bool
    frames: Ints
    value: Floats  # by frame: the flow before its node was placed
    inside: Ints
    agenda: Ints  # the nodes to place
    state: Ints
    cuts: Ragged


def list_cuts(quotient: Quotient, scope: _Scope, clock: Clock) -> tuple[list[Ints], bool]:
    """Distinct cuts within the limit, and whether the scope has no others."""
    nodes = quotient.nodes
    if quotient.ends is None:
        order = maximum_adjacency_order(nodes, quotient.tails, quotient.heads)
    else:
        order = rooted_forest(nodes, quotient.tails, quotient.heads, np.array(quotient.ends)).order
        order = np.append(quotient.ends[1], order[order != quotient.ends[1]])
    net = quotient.net(log=min(2_000_000, 1000 + 4 * nodes * quotient.size))
    net.side[order[0]] = SINK
    room = scope.most * min(quotient.size, 16) + quotient.size
    stack = _Stack(
        order, nodes - 1 if quotient.ends is None else 1, quotient.directed,
        np.zeros((nodes + 1, 5), np.int64), np.zeros(nodes + 1), ints(nodes),
        np.append(order, ints(2 * quotient.size)), np.array([0, -1, 0, 0, 0]),
        Ragged(ints(scope.most + 1), ints(room)),
    )  # fmt: skip
    # Flows are rounded, so the search goes a little further, and the cuts' own sums decide.
    terms = scope.limit * (1 + TOTAL_ERROR), scope.connected, scope.work_a_turn
    kept = clock.remaining * (1 - _SHARE_OF_TIME) if scope.work < math.inf else 0.0
    while (outcome := _advance(net, stack, *terms)) == _PAUSED and net.counts[WORK] < scope.work:
        clock.check()
        if clock.remaining < kept:
            break
    cuts = {cut.tobytes(): cut for cut in map(np.sort, rows_of(stack.cuts, stack.state[_CUTS]))}
    within = [cut for cut in cuts.values() if quotient.capacity[cut].sum() <= scope.limit]
    return within, outcome == _DONE


@kernel
def _advance(net: FlowNet, stack: _Stack, limit: float, connected: bool, work_a_turn: int) -> int:
    state, frames = stack.state, stack.frames
    pause_at = net.counts[WORK] + SLICE
    while net.counts[WORK] < pause_at:
        if state[_TOP] < 0 and not _next_turn(net, stack, connected):
            return _DONE
        top = state[_TOP]
        frame = frames[top]
        node, tried = frame[_NODE], frame[_TRIED]
        state[_INSIDE] -= net.side[node] == SOURCE
        net.side[node] = OPEN if top else SINK
        if top:  # The first node's flow stays, as a start for the next turn.
            undo(net, frame[_LOG])
        if tried == 2 or (top > 0 and net.counts[WORK] - state[_WORK_BEFORE] > work_a_turn):
            state[_TOP] -= 1
            continue
        frame[_TRIED] += 1
        value = _place(net, stack, node, SOURCE if tried else SINK, stack.value[top], limit)
        if top == 0:
            net.counts[LOGGED] = 0
        if net.counts[LOGGED] == len(net.log_arc):
            return _FULL
        if value <= limit and not _descend(net, stack, value, connected) and not _emit(net, stack):
            return _FULL
    return _PAUSED


@helper
def _next_turn(net: FlowNet, stack: _Stack, connected: bool) -> bool:
    state, frame = stack.state, stack.frames[0]
    undo(net, wide(0))
    state[_TURN] += 1
    if state[_TURN] > stack.last:
        return False
    state[_TOP], state[_WORK_BEFORE] = 0, net.counts[WORK]
    frame[_NODE], frame[_TRIED] = stack.order[state[_TURN]], 1
    frame[_NEXT], frame[_AGENDA] = (0, 0) if connected else (state[_TURN], len(stack.order))
    return True


@helper
def _place(net: FlowNet, stack: _Stack, node: int, side: int, value: float, limit: float) -> float:
    """The maximum flow once the node is on this side, or any value over the limit."""
    inside = stack.state[_INSIDE]
    net.side[node], stack.inside[inside] = side, node
    start, stop, goal = inside, inside + 1, wide(SINK)
    if side == SOURCE:
        stack.state[_INSIDE] += 1
    elif inside <= _SMALL_SIDE:
        start, stop = 0, inside
    else:
        goal = SOURCE
    more = 1.0
    while more > 0 and value <= limit:
        more = dinic_phase(net, stack.inside[start:stop], goal, limit - value)
        value += more
    return value


@helper
def _descend(net: FlowNet, stack: _Stack, value: float, connected: bool) -> bool:
    """Open a frame for the next node to place; False if there is none."""
    top = stack.state[_TOP]
    frames = stack.frames
    node, place, size = frames[top, _NODE], frames[top, _NEXT], frames[top, _AGENDA]
    if connected and net.side[node] == SOURCE:
        for slot in range(net.slots.first[node], net.slots.first[node + 1]):
            stack.agenda[size] = net.slots.head[slot]
            size += not (stack.directed and net.arc[slot] & 1)
    while place < size and net.side[stack.agenda[place]] != OPEN:
        place += 1
    if place == size:
        return False
    frame = stack.frames[top + 1]
    frame[_NODE], frame[_TRIED], frame[_LOG] = stack.agenda[place], 0, net.counts[LOGGED]
    frame[_NEXT], frame[_AGENDA] = place, size
    stack.value[top + 1], stack.state[_TOP] = value, top + 1
    return True


@helper
def _emit(net: FlowNet, stack: _Stack) -> bool:
    """Add the present side's cut; False if there is no space for it."""
    cuts, count, slots = stack.cuts, stack.state[_CUTS], net.slots
    size = cuts.first[count]
    if count + 1 == len(cuts.first) or size + len(net.residual) // 2 > len(cuts.items):
        return False
    for node in stack.inside[: stack.state[_INSIDE]]:
        net.counts[WORK] += slots.first[node + 1] - slots.first[node]
        for slot in range(slots.first[node], slots.first[node + 1]):
            if net.side[slots.head[slot]] != SOURCE and not (stack.directed and net.arc[slot] & 1):
                cuts.items[size] = slots.link[slot]
                size += 1
    cuts.first[count + 1], stack.state[_CUTS] = size, count + 1
    return True


def _all_unions(pieces: list[Ints], cost: Floats, limit: float, most: int) -> list[Ints] | None:
    """Every union of disjoint pieces within the limit; None if that takes over `most` steps."""
    priced = sorted((float(cost[piece].sum()), piece.tolist()) for piece in pieces if len(piece))
    found = {frozenset[int]() for piece in pieces if not len(piece)}
    pending = [(frozenset[int](), limit, 0)]
    while pending:
        union, room, start = pending.pop()
        for place in range(start, len(priced)):
            price, edges = priced[place]
            if price > room:
                break
            if (most := most - 1) < 0:
                return None
            if union.isdisjoint(edges):
                found.add(larger := union.union(edges))
                pending.append((larger, room - price, place + 1))
    return [np.array(cut, np.int64) for cut in sorted(map(sorted, found))]


def _greedy_union(
    pieces: list[Ints], gains: Floats, costs: Floats, start: int, limit: float
) -> Ints:
    """The piece `start`, and those that gain most for their cost while they fit."""
    union, room = set(pieces[start].tolist()), limit - costs[start]
    useful = np.flatnonzero((gains > 0) & (costs <= room))
    order = (costs[useful] / gains[useful]).argsort(kind="stable")
    for place in useful[order[:_UNION_PIECES]].tolist():
        if costs[place] <= room and union.isdisjoint(edges := pieces[place].tolist()):
            union.update(edges)
            room -= costs[place]
    return np.array(sorted(union), np.int64)


def _knapsack_bound(gain: Floats, cost: Floats, room: float) -> float:
    """Dantzig's bound: the greatest gain within `room` if a fraction of an item may be taken."""
    useful = (gain > 0) & (cost <= room)
    gain, cost = gain[useful], cost[useful]
    order = (cost / gain).argsort()
    before = cost[order].cumsum() - cost[order]
    shares = np.divide(room - before, cost[order], out=np.ones(len(cost)), where=cost[order] > 0)
    most = float(gain[order] @ shares.clip(0, 1)) * (1 + TOTAL_ERROR)
    return most // 1 if (gain % 1 == 0).all() else most
