"""The table of solutions that lead from node to node."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from manyways.cli.tables.report import Call, node_namer, short_label, show_result
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.solution import Solution
from manyways.results.streets import main_streets

_MOST_NODES = 12
_WAYPOINTS = 5


def show_walks(result: Result, call: Call) -> None:
    """Print the figures of each walk, and its main streets or else its nodes."""
    title = metadata_of(result).short_noun.capitalize()
    name, stops = node_namer(result), metadata_of(result).stops

    def told(walks: Sequence[Solution]) -> list[str]:
        both = zip(
            main_streets(metadata_of(result), walks), _sketch(name, stops, walks), strict=True
        )
        return [f"via {streets}" if streets else nodes for streets, nodes in both]

    show_result(result, call, {title: told})


def _sketch(name: Callable[[Any], str], via: list[Any], paths: Sequence[Solution]) -> list[str]:
    """The nodes of each path. Of a long one, the stops and those that best tell it apart."""
    visits = Counter(node for path in paths for node in set(path.nodes))
    texts = []
    for path in paths:
        rarest = _waypoints([visits[node] for node in path.nodes])
        stops = sorted({*rarest, *(at for at, node in enumerate(path.nodes) if node in via)})
        text = name(path.nodes[0])
        for before, stop in pairwise(stops):
            if stop > before + 1:
                text += " ... "
            else:
                edge = path.edges[before]
                text += f" [{short_label(edge[2])}]> " if len(edge) > 2 and edge[2] != 0 else " > "
            text += name(path.nodes[stop])
        texts.append(text)
    return texts


def _waypoints(visits: list[int]) -> Sequence[int]:
    """Both ends, and the least visited position in each of a few equal pieces between them."""
    if len(visits) <= _MOST_NODES:
        return range(len(visits))
    borders = [1 + (len(visits) - 2) * piece // _WAYPOINTS for piece in range(_WAYPOINTS + 1)]
    rarest = [min(range(*piece), key=visits.__getitem__) for piece in pairwise(borders)]
    return [0, *rarest, len(visits) - 1]
