"""Seeded problems with 1,000 to 5,000 admissible solutions, and their best closest pair.

The solutions are enumerated and the optimum is found without manyways.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint

import manyways as mw

FEWEST, MOST = 1000, 5000
# Draws the costs and the diversity weights of so many elements.
DrawWeights = Callable[[int], tuple[Any, Any]]


class Problem(NamedTuple):
    """A call that lacks only k and the options, and all its solutions whatever they cost."""

    call: Callable[..., mw.Result]
    solutions: Any
    cost: Any
    diversity: Any


class Case(NamedTuple):
    """`solve(objective=...)`, and a search for the best value under "min"."""

    solve: Callable[..., mw.Result]
    optimum: Callable[[], int]


def _on_graph(
    edges: list[Any], draw_weights: DrawWeights, directed: bool = False
) -> tuple[Any, Any, Any]:
    cost, diversity = draw_weights(len(edges))
    graph = mw.Graph.from_edges(*zip(*edges, strict=True), directed=directed, cost=cost)
    return graph, cost, diversity


def _edges(random: Any, nodes: int, count: int) -> list[Any]:
    """A cycle through all nodes, and chords."""
    ring = [(node, node + 1) for node in range(nodes - 1)] + [(0, nodes - 1)]
    chords = [pair for pair in combinations(range(nodes), 2) if pair not in ring]
    return ring + [chords[place] for place in random.permutation(len(chords))[: count - nodes]]


@cache
def _grid() -> tuple[list[Any], list[Any]]:
    """The edges of a grid of 5 by 5 nodes, and its paths from corner to corner."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    edges = list(grid.edges)
    number = {ends: place for place, edge in enumerate(edges) for ends in (edge, edge[::-1])}
    return edges, [[number[e] for e in path] for path in nx.all_simple_edge_paths(grid, 0, 24)]


def _paths(function: Any, random: Any, draw_weights: DrawWeights) -> Problem:
    edges, found = _grid()
    graph, cost, diversity = _on_graph(edges, draw_weights)
    return Problem(partial(function, graph, 0, 24, weight="cost"), found, cost, diversity)


def _is_forest(edges: list[Any], nodes: int) -> bool:
    piece = list(range(nodes))
    for one, other in edges:
        if (old := piece[one]) == (new := piece[other]):
            return False
        piece = [new if label == old else label for label in piece]
    return True


def _trees(random: Any, draw_weights: DrawWeights) -> Problem:
    edges = _edges(random, 8, 17)
    graph, cost, diversity = _on_graph(edges, draw_weights)
    found = [one for one in combinations(range(17), 7) if _is_forest([edges[e] for e in one], 8)]
    return Problem(partial(mw.spanning_trees, graph, weight="cost"), found, cost, diversity)


def _bases(random: Any, draw_weights: DrawWeights) -> Problem:
    size, rank = int(random.integers(13, 17)), int(random.integers(5, 8))
    cost, diversity = draw_weights(size)
    call = partial(mw.bases, mw.Matroid.uniform(size, rank), weight=cost)
    return Problem(call, list(combinations(range(size), rank)), cost, diversity)


def _arborescences(random: Any, draw_weights: DrawWeights) -> Problem:
    arcs = [
        (int(tail), head)
        for head in range(1, 8)
        for tail in random.permutation([node for node in range(8) if node != head])[:4]
    ]
    graph, cost, diversity = _on_graph([*arcs], draw_weights, directed=True)
    choices = product(*(range(first, first + 4) for first in range(0, 28, 4)))
    found = [one for one in choices if _is_forest([arcs[arc] for arc in one], 8)]
    return Problem(partial(mw.arborescences, graph, 0, weight="cost"), found, cost, diversity)


def _matchings(random: Any, draw_weights: DrawWeights) -> Problem:
    edges = _edges(random, 12, 54)
    graph, cost, diversity = _on_graph(edges, draw_weights)

    def perfect(free: frozenset[int]) -> list[list[int]]:
        first = min(free, default=None)
        at_first = [e for e, (one, other) in enumerate(edges) if one == first and other in free]
        return [[e, *rest] for e in at_first for rest in perfect(free - {*edges[e]})] + [[]] * (
            not free
        )

    call = partial(mw.matchings, graph, size=6, weight="cost", maximize=False)
    return Problem(call, perfect(frozenset(range(12))), cost, diversity)


def _assignments(random: Any, draw_weights: DrawWeights) -> Problem:
    cost, diversity = draw_weights(49)

    def call(diversity_weight: Any, **options: Any) -> mw.Result:
        table = diversity_weight.reshape(7, 7)
        return mw.assignments(cost.reshape(7, 7), diversity_weight=table, **options)

    return Problem(call, np.array(list(permutations(range(7)))) + 7 * np.arange(7), cost, diversity)


def _subsets(size: int) -> Any:
    return np.arange(2**size)[:, None] >> np.arange(size) & 1


def _cuts(random: Any, draw_weights: DrawWeights) -> Problem:
    edges = _edges(random, 15, 28)
    graph, cost, diversity = _on_graph(edges, draw_weights)
    sides, (tails, heads) = _subsets(14)[1::2], np.array(edges).T
    sides = np.pad(sides, ((0, 0), (0, 1)))
    found = [*map(np.flatnonzero, sides[:, tails] != sides[:, heads])]
    call = partial(mw.min_cuts, graph, source=0, target=14, weight="cost")
    return Problem(call, found, cost, diversity)


def _covers(random: Any, size: int) -> tuple[Any, Any, Any]:
    """Three rows that a choice must fill to a third, and the choices that do."""
    rows, choices = random.integers(0, 10, (3, size)), _subsets(size)
    needs = rows.sum(axis=1) // 3
    return rows, needs, choices[(choices @ rows.T >= needs).all(axis=1)]


def _milp(random: Any, draw_weights: DrawWeights) -> Problem:
    cost, diversity = draw_weights(15)
    rows, needs, choices = _covers(random, 15)
    rules = LinearConstraint(rows, needs)
    call = partial(mw.milp, cost, integrality=1, bounds=(0, 1), constraints=rules)
    return Problem(call, [*map(np.flatnonzero, choices)], cost, diversity)


class _Table(mw.Oracle):
    """An exact oracle that scans the rows of a table of zeros and ones."""

    accepts_forced = best_is_optimal = True
    factors = (1, 1)

    def __init__(self, table: Any, cost: Any) -> None:
        self.table, self.cost, self.costs = table.astype(float), cost, table @ cost
        self.elements = list(range(len(cost)))

    def weight(self, solution: Any) -> int:
        return int(self.cost[solution].sum())

    def best(self) -> Any:
        return np.flatnonzero(self.table[self.costs.argmin()]).tolist()

    def furthest(self, request: Any) -> Any:
        sign = np.zeros(len(self.cost))
        sign[list(request.forced_in)], sign[list(request.forced_out)] = 1, -1
        fits = (self.costs <= request.limit) & (self.table @ sign == len(request.forced_in))
        gains = np.where(fits, self.table @ [request.gain[e] for e in self.elements], -np.inf)
        return np.flatnonzero(self.table[gains.argmax()]).tolist() if fits.any() else None


def _oracles(random: Any, draw_weights: DrawWeights) -> Problem:
    cost, diversity = draw_weights(14)
    choices = _covers(random, 14)[2]

    def call(diversity_weight: Any, **options: Any) -> mw.Result:
        by_element = dict(enumerate(diversity_weight.tolist()))
        return mw.diversify(_Table(choices, cost), diversity_weight=by_element, **options)

    return Problem(call, [*map(np.flatnonzero, choices)], cost, diversity)


FAMILIES: dict[str, Callable[[Any, DrawWeights], Problem]] = {
    "paths": partial(_paths, mw.paths),
    "routes": partial(_paths, partial(mw.routes, max_detour=np.inf)),  # as in the enumeration
    "trees": _trees,
    "bases": _bases,
    "arborescences": _arborescences,
    "matchings": _matchings,
    "assignments": _assignments,
    "cuts": _cuts,
    "milp": _milp,
    "oracles": _oracles,
}


def case(family: str, seed: int) -> Case:
    """k is 3 to 5. The diversity weights are 1 to 9, or for odd seeds 1, 10 and 100."""
    random, k = np.random.default_rng(seed), 3 + seed % 3

    def draw_weights(size: int) -> tuple[Any, Any]:
        unequal = random.choice([1, 10, 100], size, p=[0.5, 0.35, 0.15])
        return random.integers(1, 20, size), unequal if seed % 2 else random.integers(1, 10, size)

    while True:
        call, solutions, cost, diversity = FAMILIES[family](random, draw_weights)
        table = np.zeros((len(solutions), len(cost)), np.float32)
        for row, solution in zip(table, solutions, strict=True):
            row[list(solution)] = 1
        costs = table @ cost
        limit = np.sort(costs)[: random.integers(FEWEST, MOST)].max(initial=0)
        if FEWEST <= (within := costs <= limit).sum() <= MOST:
            break
    table, leads = table[within], np.flatnonzero(costs[within] == costs.min())
    solve = partial(call, k=k, budget=int(limit), diversity_weight=diversity)
    return Case(solve, partial(_best_closest, table, diversity, leads, k, family == "routes"))


def _best_closest(table: Any, diversity: Any, leads: Any, k: int, overlap: bool) -> int:
    """The greatest threshold at which k solutions, one of them a lead, form a clique."""
    scores = -(table * diversity.astype(np.float32)) @ table.T
    if not overlap:
        sizes = -scores.diagonal()
        scores *= 2
        scores += sizes
        scores += sizes[:, None]
    low, high = int(scores.min()), int(scores[leads].max())
    np.fill_diagonal(scores, -np.inf)

    def reached(lead: int, least: int) -> bool:
        far = np.flatnonzero(scores[lead] >= least)
        rows = np.packbits(scores[far][:, far] >= least, axis=1, bitorder="little")
        links = [int.from_bytes(row.tobytes(), "little") for row in rows]
        return _has_clique(links, (1 << len(far)) - 1, k - 1)

    while low < high:
        middle = (low + high + 1) // 2
        found = any(reached(one, middle) for one in leads)
        low, high = (middle, high) if found else (low, middle - 1)
    return abs(low)


def _has_clique(links: list[int], nodes: int, size: int) -> bool:
    """Sets are bits. A clique has a node outside any `size - 1` sets that have no link inside."""
    if size == 1:
        return nodes != 0
    rest = nodes
    for _ in range(size - 1):
        free = rest
        while free:
            node = free.bit_length() - 1
            rest ^= 1 << node
            free &= rest & ~links[node]
    while rest:
        node = rest.bit_length() - 1
        if _has_clique(links, nodes & links[node], size - 1):
            return True
        rest, nodes = rest ^ 1 << node, nodes ^ 1 << node
    return False
