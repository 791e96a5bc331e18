"""Networks derived from a given one (smaller, undirected, bipartite), and its components."""

import ast
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.errors import InputError, listed, quoted, warn
from manyways.graph.columns.cells import BadCell, cell_number, distinct_cells
from manyways.graph.columns.headings import find_column
from manyways.graph.columns.weights import WeightSpec, edge_weights
from manyways.graph.labels import Labels
from manyways.graph.network import Network, Table, rank_in_group
from manyways.graph.roads.rules import NO_RULES
from manyways.words import counted

_TRUTH = {"true": 1, "false": 0}  # In `without`, these words match these numbers.


def simplified(network: Network, weight: WeightSpec = None) -> Network:
    """The network without loops, and with only the lightest of parallel edges."""
    ranks = rank_in_group(network.pairs(network.directed), edge_weights(network, weight).values)
    return network.with_edges(np.flatnonzero((ranks == 0) & (network.tails != network.heads)))


def unpaired(network: Network, costs: Floats) -> Ints:
    """The arcs that stay when opposite ones pair off, cheapest first, and the cheaper one stays.

    The two arcs of one row pair with each other.
    """
    return np.flatnonzero(_stand_ins(network, costs) == np.arange(network.num_edges))


def _stand_ins(network: Network, costs: Floats) -> Ints:
    """For each arc, itself if it stays, or else the opposite one that stays in its place."""
    stays = np.arange(network.num_edges)
    single = np.ones(network.num_edges, dtype=np.bool_)
    if network.input_ids is not None:
        first = np.flatnonzero(np.diff(network.input_ids) == 0)
        single[first] = single[first + 1] = False
        stays[first] = stays[first + 1] = first + (costs[first] > costs[first + 1])
    arcs = np.flatnonzero(single)
    ranks = rank_in_group(network.pairs(ordered=True)[arcs], costs[arcs])
    pairs = network.pairs(ordered=False)[arcs]
    order = np.lexsort((costs[arcs], ranks, pairs))
    paired = (np.diff(pairs[order]) == 0) & (np.diff(ranks[order]) == 0)
    stays[arcs[order[1:][paired]]] = arcs[order[:-1][paired]]
    return stays


def undirected(network: Network, costs: Floats) -> Network:
    """The `unpaired` arcs as undirected edges. A turn keeps its direction of travel."""
    stays = _stand_ins(network, costs)
    goes = stays != np.arange(network.num_edges)
    edges = replace(network.with_edges(np.flatnonzero(~goes)), directed=False, keys=None)
    arcs = 2 * ((~goes).cumsum() - 1)[stays] + goes
    return _with_turns_of(network, edges, arcs.repeat(2))


def both_ways(network: Network) -> Network:
    """The edges as arcs, followed by the opposite arcs of all but the loops."""
    edges, proper = np.arange(network.num_edges), network.tails != network.heads
    back = np.flatnonzero(proper)
    arcs = replace(
        network.with_edges(np.concatenate([edges, back])),
        tails=np.concatenate([network.tails, network.heads[back]]),
        heads=np.concatenate([network.heads, network.tails[back]]),
        directed=True,
    ).renumbered()
    opposite = np.where(proper, len(edges) + proper.cumsum() - 1, edges)
    return _with_turns_of(network, arcs, 2 * np.column_stack([edges, opposite]).ravel())


def _with_turns_of(old: Network, new: Network, arcs: Ints) -> Network:
    """`new` with the turns of `old`. `arcs` has the new number of each old arc (see `Rules`)."""
    if (turns := old.rules.turns) is None:
        return new
    return replace(new, rules=new.rules._replace(turns=turns._replace(arcs=arcs[turns.arcs])))


def pairing_note(network: Network, edges: int, maximize: bool) -> str:
    """What to tell the user of a graph that became `undirected`."""
    return (
        f"{network.name} is directed, so its {counted(network.num_edges, 'arc')} became "
        f"{counted(edges, 'undirected edge')}; of two opposite arcs, the "
        f"{'heavier' if maximize else 'lighter'} stays."
    )


def two_sided(network: Network) -> Network:
    """Bipartite, with tails and heads as different nodes even where their labels are equal."""
    left, tails = np.unique(network.tails, return_inverse=True)
    right, heads = np.unique(network.heads, return_inverse=True)
    nodes, names, points = np.concatenate([left, right]), network.labels.names, network.coordinates
    labels = Labels(network.labels.at(nodes), None if names is None else names[nodes])
    plain = replace(network, directed=False, zones=0, rules=NO_RULES, table=None)
    places = None if points is None else points[nodes]
    return replace(plain, labels=labels, tails=tails, heads=heads + len(left), coordinates=places)


def components(nodes: int, tails: Ints, heads: Ints, strong: bool = False) -> Ints:
    """The number of each node's connected, or strongly connected, component."""
    from scipy.sparse.csgraph import connected_components

    links = adjacency_matrix(nodes, tails, heads)
    return connected_components(links, directed=strong, connection="strong")[1].astype(np.int64)


def reached(nodes: int, tails: Ints, heads: Ints, start: int) -> Ints:
    """The nodes to which some directed path leads from `start`, nearest first."""
    from scipy.sparse.csgraph import breadth_first_order

    links = adjacency_matrix(nodes, tails, heads)
    return breadth_first_order(links, start, return_predecessors=False).astype(np.int64)


def adjacency_matrix(nodes: int, tails: Ints, heads: Ints) -> Any:
    """A sparse Boolean matrix, as SciPy's graph algorithms take it."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails), dtype=np.bool_), (tails, heads)), (nodes, nodes))


class ColumnValues:
    """Finds the cells of a column that hold a value, alone or in a list."""

    def __init__(self, network: Network, name: str) -> None:
        if not network.columns:
            raise InputError(f"There is no column {quoted(name)} in {network.name}; it has none.")
        self.name = find_column(network.columns, name, network.name)
        cells, self._places = distinct_cells(network.columns[self.name], repr)
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for place, cell in enumerate(cells):
            for member in _members(cell):
                self._by_word[_word(member)].append(place)
        self.words = list(self._by_word)

    def holding(self, value: Any) -> Flags:
        """By edge, whether it has the value: as text in any letter case, or else as a number."""
        word = _word(value)
        words = [word] if word in self._by_word else []
        if not words or not isinstance(value, str):
            words += [known for known in self.words if _number(known) == _number(word)]
        return np.isin(self._places, [place for known in words for place in self._by_word[known]])


def without(network: Network, columns: Mapping[str, Any]) -> Network:
    """`Graph.without`: less the edges that hold any of the values. The rest keep ids and keys."""
    closed = flags(network.num_edges)
    for name, given in columns.items():
        values = ColumnValues(network, name)
        if callable(given) or isinstance(given, Mapping):
            raise InputError(f"{name} must be a value or a list of values, not {quoted(given)}.")
        is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
        for value in [given] if is_one else given:
            closed |= (holding := values.holding(value))
            if not holding.any():
                warn(
                    f"No edge of {network.name} has {quoted(value)} in the column "
                    f"{quoted(values.name)}, so that closes none; it holds "
                    f"{listed(values.words, 12)}."
                )
    if not closed.any():
        return network
    table = network.table
    if table is None and network.input_ids is None:
        table = Table(network.num_edges)  # Weights may then have one value for each old edge.
    keyed = replace(network, keys=network.edge_keys(), table=table)
    return keyed.with_edges(np.flatnonzero(~closed))


def _members(cell: Any) -> list[Any]:
    """The cell, and what it lists: OSMnx joins the values of merged ways, in files as text."""
    inner = cell = cell.text if isinstance(cell, BadCell) else cell
    if isinstance(cell, str) and cell.startswith("[") and cell.endswith("]"):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            inner = ast.literal_eval(cell)
    return [*inner, cell] if isinstance(inner, list | tuple | set | np.ndarray) else [cell]


def _word(value: Any) -> str:
    is_gap = value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>"))
    return "" if is_gap else str(value).strip().casefold()


def _number(word: str) -> float:
    return _TRUTH[word] if word in _TRUTH else cell_number(word)
