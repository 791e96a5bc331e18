"""The tables of solutions on a graph: walks, sets of edges (or of other elements), and cuts."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.cli.tables.report import Call, short_label, show_result
from manyways.cli.terminal import number
from manyways.results.outcome import edge_uses, metadata_of
from manyways.results.result import Result
from manyways.results.sentences import in_common
from manyways.results.solution import Solution, network_edges
from manyways.results.streets import edge_text, main_streets
from manyways.words import counted, first_few

_MOST_NODES = 12
_WAYPOINTS = 5
_MOST_EDGES = 4
_MOST_OF_SIDE = 4


def show_walks(result: Result, call: Call) -> None:
    """Print the figures of each walk, and its main streets or else its nodes."""
    metadata = metadata_of(result)

    def told(walks: Sequence[Solution]) -> list[str]:
        both = zip(main_streets(metadata, walks), _node_lists(result, walks), strict=True)
        return [f"via {streets}" if streets else nodes for streets, nodes in both]

    show_result(result, call, {metadata.short_noun.capitalize(): told})


def _node_name(result: Result, label: Any) -> str:
    """A node's text in a table: its name, where the file gives one."""
    network = metadata_of(result).network
    return short_label(label if network is None else network.labels.shown(label))


def _node_lists(result: Result, paths: Sequence[Solution]) -> list[str]:
    """The nodes of each path. Of a long one, the stops and those that best tell it apart."""
    visits = Counter(node for path in paths for node in set(path.nodes))
    texts, via = [], metadata_of(result).stops
    for path in paths:
        rarest = _waypoints([visits[node] for node in path.nodes])
        stops = sorted({*rarest, *(at for at, node in enumerate(path.nodes) if node in via)})
        text = _node_name(result, path.nodes[0])
        for before, stop in pairwise(stops):
            if stop > before + 1:
                text += " ... "
            else:
                edge = path.edges[before]
                text += f" [{short_label(edge[2])}]> " if len(edge) > 2 and edge[2] != 0 else " > "
            text += _node_name(result, path.nodes[stop])
        texts.append(text)
    return texts


def _waypoints(visits: list[int]) -> Sequence[int]:
    """Both ends, and the least visited position in each of a few equal pieces between them."""
    if len(visits) <= _MOST_NODES:
        return range(len(visits))
    borders = [1 + (len(visits) - 2) * piece // _WAYPOINTS for piece in range(_WAYPOINTS + 1)]
    rarest = [min(range(*piece), key=visits.__getitem__) for piece in pairwise(borders)]
    return [0, *rarest, len(visits) - 1]


def show_sets(result: Result, call: Call) -> None:
    """Print the figures of each set, and what tells it from the others."""
    sets, title = _EdgeSets(result), f"Only in this {metadata_of(result).short_noun}"
    show_result(result, call, {title: sets.sketch}, in_common(result))


class _EdgeSets:
    """How often each edge is used, over all solutions and not only those shown."""

    def __init__(self, result: Result) -> None:
        self._network, self._uses = metadata_of(result).network, edge_uses(result)

    def sketch(self, shown: Sequence[Solution]) -> list[str]:
        """The edges that only this solution has, or else some that tell it from the others."""
        return [self._sketch(shown, row) for row in range(len(shown))]

    def rarest(self, shown: Sequence[Solution]) -> list[str]:
        """The edges of each solution, or of many those that the fewest others have."""
        orders = (self._uses[network_edges(one)].argsort(kind="stable") for one in shown)
        return [self._listed(*both) or "(empty)" for both in zip(shown, orders, strict=True)]

    def _sketch(self, shown: Sequence[Solution], row: int) -> str:
        ids = network_edges(shown[row])
        unique = np.flatnonzero(self._uses[ids] == 1)
        if len(unique):
            return f"{number(len(unique))}: {self._listed(shown[row], unique)}"
        same = [np.array_equal(network_edges(other), ids) for other in shown]
        if any(same[:row]):
            return f"0; the same as #{same.index(True) + 1}"
        rivals = [network_edges(other) for at, other in enumerate(shown) if not same[at]]
        telling = _telling(ids, rivals)
        return f"0; known by {self._listed(shown[row], telling)}" if len(telling) else "0"

    def _listed(self, solution: Solution, places: Ints) -> str:
        if self._network is None:
            elements = copy(solution).edges  # A solution caches its labels, which may be millions.
            return first_few((short_label(elements[place]) for place in places), _MOST_EDGES)
        edges = network_edges(solution)[places]
        return first_few((edge_text(self._network, edge) for edge in edges), _MOST_EDGES)


def _telling(ids: Ints, rivals: list[Ints]) -> Ints:
    """A greedy hitting set: the places in `ids` of a few edges, of which each rival lacks one.

    A rival that has all of `ids` is ignored.
    """
    has = np.array([np.isin(ids, rival) for rival in rivals]).reshape(len(rivals), len(ids))
    has = has[~has.all(axis=1)]
    places = []
    while len(has):
        places.append(has.sum(axis=0).argmin())
        has = has[has[:, places[-1]]]
    return np.array(places, dtype=np.int64)


def show_cuts(result: Result, call: Call) -> None:
    """Show each cut's edges, and its side: the source's if it lies between two marked nodes."""
    sets = _EdgeSets(result)

    def side(cut: Solution) -> str:
        nodes = copy(cut).nodes  # A solution caches its labels, and they may be millions.
        names = (_node_name(result, node) for node in nodes)
        return f"{counted(len(nodes), 'node')}: {first_few(names, _MOST_OF_SIDE)}"

    title = "Source's side" if metadata_of(result).marks else "Smaller side"
    sketches = {"Cut": sets.rarest, title: lambda shown: [side(cut) for cut in shown]}
    show_result(result, call, sketches, in_common(result))
