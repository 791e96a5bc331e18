"""What the table says about solutions that are sets of edges, or of other elements."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from manyways.arrays import Ints
from manyways.cli.tables.report import Call, short_label, show_result
from manyways.cli.terminal import number
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import in_common
from manyways.results.solution import Solution, network_edges
from manyways.results.streets import edge_text

_MOST_EDGES = 4


def show_sets(result: Result, call: Call) -> None:
    """Print the figures of each set, and what tells it from the others."""
    sets, title = EdgeSets(result), f"Only in this {metadata_of(result).short_noun}"
    show_result(result, call, {title: sets.sketch}, in_common(result))


class EdgeSets:
    """How often each edge is used, over all solutions and not only those shown."""

    def __init__(self, result: Result) -> None:
        self._network = metadata_of(result).network
        self._uses = np.zeros(
            max(network_edges(one).max(initial=0) for one in result) + 1, np.int64
        )
        for solution in result:
            self._uses[network_edges(solution)] += 1

    def sketch(self, shown: Sequence[Solution]) -> list[str]:
        """The edges that only this solution has, or else some that tell it from the others."""
        return [self._sketch(shown, row) for row in range(len(shown))]

    def rarest(self, solution: Solution) -> str:
        """Its edges, or of many those that the fewest other solutions have."""
        return self._listed(solution, self._uses[network_edges(solution)].argsort(kind="stable"))

    def _sketch(self, shown: Sequence[Solution], row: int) -> str:
        ids = network_edges(shown[row])
        own = np.flatnonzero(self._uses[ids] == 1)
        if len(own):
            return f"{number(len(own))}: {self._listed(shown[row], own)}"
        same = [np.array_equal(network_edges(other), ids) for other in shown]
        if any(same[:row]):
            return f"0; the same as #{same.index(True) + 1}"
        rivals = [
            network_edges(other) for other, equal in zip(shown, same, strict=True) if not equal
        ]
        telling = _telling(ids, rivals)
        return f"0; known by {self._listed(shown[row], telling)}" if len(telling) else "0"

    def _listed(self, solution: Solution, places: Ints) -> str:
        first = places[:_MOST_EDGES]
        if self._network is None:
            elements = copy(solution).edges  # It keeps its labels, and they may be millions.
            texts = [short_label(elements[place]) for place in first]
        else:
            texts = [edge_text(self._network, edge) for edge in network_edges(solution)[first]]
        return ", ".join(texts + ["..."] * (len(places) > _MOST_EDGES))


def _telling(ids: Ints, rivals: list[Ints]) -> Ints:
    """The places of a few edges that no rival has all of, unless it has all of `ids`."""
    has = np.array([np.isin(ids, rival) for rival in rivals]).reshape(len(rivals), len(ids))
    has = has[~has.all(axis=1)]
    places = []
    while len(has):
        places.append(has.sum(axis=0).argmin())
        has = has[has[:, places[-1]]]
    return np.array(places, dtype=np.int64)
