"""Gathers the answers to a chunk of queries into columns, so that no `Result` need be kept."""

from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints, objects
from manyways.batch.queries import Chunk, Fault
from manyways.errors import InputError
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged, ragged
from manyways.problems.paths.whole_graph import ManyPairs, PathSets
from manyways.results.result import Result
from manyways.results.solution import network_edges

_CLAIMS = ("value", "bound", "gap", "optimal")


class Ends(NamedTuple):
    """One end of each query."""

    nodes: Ints  # -1 where there is none
    labels: list[Any]  # an unknown one as it was given, and None for a `Fault`


class Answers(NamedTuple):
    """The solutions of some of a chunk's queries. Numbers have the types of a `Result`'s."""

    places: Ints  # by query: its place in the chunk, ascending
    sizes: Ints  # by query: its solutions, at least one
    claims: dict[str, Array]  # by query: value, bound, gap and optimal
    weight: Array  # by solution, as are the next two
    edges: Ragged  # positions in the network
    nodes: Ragged  # positions, one more than the edges
    choice: tuple[Floats, Floats] | None = None  # by solution: its path size and its share


def find_ends(chunk: Chunk, network: Network) -> tuple[Ends, Ends, dict[int, str]]:
    """The sources, the targets, and by place why a query lacks one."""
    errors: dict[int, str] = {}

    def find(given: list[Any], role: str) -> Ends:
        nodes, unknown = network.labels.find_all(given), {}
        for place in np.flatnonzero(nodes < 0).tolist():
            end = given[place]
            try:
                if isinstance(end, Fault):
                    raise InputError(f"The {role} {end.reason}")
                nodes[place] = network.node(end, role)  # It may be a node's name.
            except InputError as error:
                errors[place] = f"{errors[place]} {error}" if place in errors else str(error)
                unknown[place] = None if isinstance(end, Fault) else end
        labels = network.labels.at(nodes.clip(0))
        for place, end in unknown.items():
            labels[place] = end
        return Ends(nodes, labels)

    return find(chunk.sources, "source"), find(chunk.targets, "target"), errors


class Gathered:
    """Takes the results of single calls, and keeps only what their rows need."""

    def __init__(self) -> None:
        self.places: list[int] = []
        self._sizes: list[int] = []
        self._claims: list[tuple[Any, ...]] = []
        self._paths: list[tuple[Any, Ints, list[Any]]] = []

    def add(self, place: int, result: Result) -> None:
        self.places.append(place)
        self._sizes.append(len(result))
        self._claims.append((result.value, result.bound, result.gap, result.optimal))
        self._paths += [(path.weight, network_edges(path), path.nodes) for path in result]

    def answers(self, network: Network) -> Answers:
        weights, walks, labels = zip(*self._paths, strict=True)
        edges = ragged(list(walks))
        nodes = network.labels.find_all([label for path in labels for label in path])
        claims = dict(zip(_CLAIMS, map(objects, zip(*self._claims, strict=True)), strict=True))
        places, sizes = np.array(self.places), np.array(self._sizes)
        first_nodes = edges.first + np.arange(len(edges.first))
        return Answers(places, sizes, claims, objects(weights), edges, Ragged(first_nodes, nodes))


def routed(router: ManyPairs, sets: PathSets, places: Ints) -> Answers:
    """The answers of the queries at these places, for those that got routes."""
    found = sets.count > 0
    bound, gap, optimal = sets.claims()
    columns = 0.0 - sets.evidence.value, 0.0 - bound, gap, optimal  # Scores are minus the overlap.
    claims = {name: column[found] for name, column in zip(_CLAIMS, columns, strict=True)}
    if router.query.diversity_weights.integral:
        claims |= {name: claims[name].astype(np.int64) for name in ("value", "bound")}
    weight = sets.weight.astype(np.int64) if router.query.weights.integral else sets.weight
    return Answers(places[found], sets.count[found], claims, weight, sets.edges, sets.nodes)
