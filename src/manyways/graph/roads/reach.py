"""The nodes to which points may snap: the largest strong component under the rules of the road.

With turns or local roads, the component is taken in the graph of states (see `states.py`).
"""

import numpy as np

from manyways.arrays import Flags, Ints, flags
from manyways.graph.network import Network
from manyways.graph.reshape import components, reached
from manyways.graph.roads.states import all_arcs, arc_ends, dead_ends, moves_of


def usable(network: Network, is_open: Flags) -> tuple[Flags, Flags]:
    """The nodes that all reach each other, and those that do so with no local road on the way.

    Nodes with only covered edges are left out, unless there are no others.
    """
    if not network.num_nodes:
        return flags(0), flags(0)
    nodes = direct = _by_nodes(network, is_open)
    if network.rules.by_arcs:
        legal, public = _by_arcs(network, is_open)
        nodes = _unless_few(legal, nodes)
        direct = _unless_few(public & nodes, nodes)
    if network.rules.covered is not None:
        bare = is_open & ~network.rules.covered
        outside = flags(network.num_nodes, np.append(network.tails[bare], network.heads[bare]))
        if (direct & outside).any():
            return nodes & outside, direct & outside
    return nodes, direct


def _unless_few(core: Flags, piece: Flags) -> Flags:
    """The strong component `core`, or the weak one if the core is tiny, as in a river system."""
    return core if core.sum() > max(1, piece.sum() / 10) else piece


def _largest(component: Ints) -> Flags:
    return component == np.bincount(component).argmax()


def _by_nodes(network: Network, is_open: Flags) -> Flags:
    """The largest set of nodes that all reach each other; zones may only be ends of the way."""
    size, tails, heads = network.num_nodes, network.tails[is_open], network.heads[is_open]
    zones = network.zone_flags()
    piece = _largest(components(size, tails, heads))
    if not network.directed and not zones.any():
        return piece
    through = ~(zones[tails] | zones[heads])
    core = _largest(components(size, tails[through], heads[through], network.directed))
    leaves, arrives = flags(size, tails[core[heads]]), flags(size, heads[core[tails]])
    linked = leaves & arrives if network.directed else leaves | arrives
    return _unless_few(np.where(zones, linked, core), piece)


def _by_arcs(network: Network, is_open: Flags) -> tuple[Flags, Flags]:
    """The two sets of `usable`: nodes that reach, and are reached from, the largest core."""
    size, moves = network.num_nodes, moves_of(network)
    arc = np.append(np.arange(moves.arcs), moves.copied)  # by state
    tails, heads = arc_ends(network, arc)
    arcs = all_arcs(network, is_open)
    before, after = _links(network, is_open, arc)

    def around_core(kept: Flags) -> tuple[Flags, Flags]:
        """The states that lead to the core over these links, and those that it leads to."""
        one, other = before[kept], after[kept]
        if not len(one):
            return flags(len(arc)), flags(len(arc))
        core = _largest(components(len(arc), one, other, strong=True))
        core &= core.sum() > 1
        return _reached_from(core, other, one), _reached_from(core, one, other)

    def ends(inward: Flags, outward: Flags) -> Flags:
        # A trip begins in the state of an arc, never in a copy.
        return flags(size, tails[arcs[inward[arcs]]]) & flags(size, heads[outward])

    legal = ends(*around_core(np.ones(len(before), dtype=np.bool_)))
    if network.rules.local is None:
        return legal, legal
    local = network.rules.local[arc >> 1]
    inward, outward = around_core(~local[before] & ~local[after])
    inward = _reached_from(inward, after[local[before]], before[local[before]])
    outward = _reached_from(outward, before[local[after]], after[local[after]])
    # A stop on a public road is left, and reached, by that road.
    public = arcs[~local[arcs]]
    inward &= ~(local & flags(size, tails[public])[tails])
    outward &= ~(local & flags(size, heads[public])[heads])
    return legal, ends(inward, outward)


def _links(network: Network, is_open: Flags, arc: Ints) -> tuple[Ints, Ints]:
    """The states before and after each allowed move."""
    moves, arcs = moves_of(network), all_arcs(network, is_open)
    tails, heads = arc_ends(network, arc)
    states = np.flatnonzero(flags(moves.arcs, arcs)[arc] & ~network.zone_flags()[heads])
    leaving = arcs[np.argsort(tails[arcs], kind="stable")]
    degrees = np.bincount(tails[arcs], minlength=network.num_nodes)
    counts = degrees[heads[states]]
    before = states.repeat(counts)
    offsets = degrees.cumsum()[heads[states]] - counts.cumsum()
    after = leaving[np.arange(len(before)) + offsets.repeat(counts)]
    allowed = (heads[after] != tails[before]) | dead_ends(network, is_open)[heads[before]]
    keys = before * moves.arcs + after
    listed = np.flatnonzero(np.isin(keys, moves.keys))
    rows = moves.keys.searchsorted(keys[listed])
    after[listed] = moves.state[rows]
    allowed[listed] &= moves.cost[rows] < np.inf
    return before[allowed], after[allowed]


def _reached_from(marked: Flags, tails: Ints, heads: Ints) -> Flags:
    """The marked states and all to which the links lead from them."""
    root, seeds = len(marked), np.flatnonzero(marked)
    tails, heads = np.append(tails, np.full(len(seeds), root)), np.append(heads, seeds)
    return flags(root + 1, reached(root + 1, tails, heads, root))[:root]
