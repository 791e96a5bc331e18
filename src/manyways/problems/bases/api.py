"""`bases`: check the matroid and its weights, for the matroid union and swaps of `family.py`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.graph.columns.weights import Weights
from manyways.graph.graph import network_of
from manyways.limits import require_exact
from manyways.problems.bases.family import BasesInput, require_overshoot, solve
from manyways.problems.bases.generic import Generic
from manyways.problems.bases.graphic import Graphic
from manyways.problems.bases.independence_test import IndependenceTest
from manyways.problems.bases.matroid import Matroid
from manyways.problems.bases.structure import Structure
from manyways.problems.edges import Edges, open_by_cost
from manyways.problems.elements import ByElement, Elements
from manyways.results.metadata import Metadata, Shape
from manyways.results.result import Result
from manyways.results.solution import Solution


def bases(
    matroid: Matroid,
    k: int,
    *,
    weight: ByElement = None,
    diversity_weight: ByElement = None,
    stretch: float | None = None,
    budget: float | None = None,
    overshoot: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The k most different bases of a matroid among those of least cost, or of nearly the least.

    With `stretch=1, distinct=False` the sum of the distances of all pairs is the greatest possible.
    Otherwise it is at least half of `result.bound`. A solution's `elements` are labels, and its
    `edge_ids` their positions.

    `overshoot` is that of `spanning_trees`. The other arguments are the shared ones of
    `help(manyways)`.

    Args:
        matroid: A `Matroid`; docs/matroids.md has examples.
        weight: The costs: one number, one value an element, or a mapping by label, such as a pandas
            series; by default 1. They may be negative, and infinity closes an element; if that
            lowers the rank, `NoSolutionError` is raised. A graphic matroid also takes a column
            name, and has its graph's default.
        diversity_weight: The same forms; by default 1.

    It costs one matroid union of k sets; with slack, about twenty, and some greedy searches.

    >>> import manyways as mw
    >>> menu = mw.Matroid.partition({"soup": 1, "salad": 1, "fish": 2, "stew": 2})
    >>> [base.elements for base in mw.bases(menu, k=2, weight=[3, 4, 9, 9])]  # doctest: +ELLIPSIS
    [['soup', ...], ['soup', ...]]

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization, Theorem
    2. Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse
    Solutions via Dispersion, Theorem 5.
    """
    options = Options.from_arguments(locals())
    overshoot, clock = require_overshoot(overshoot), Clock(options.time_limit)
    if not isinstance(matroid, Matroid):
        raise InputError(
            f"matroid must be a manyways.Matroid, not {quoted(matroid)}; build one, as with "
            "Matroid.linear(matrix) or Matroid.graphic(graph)."
        )
    if matroid._graph is not None:
        problem = _forests(matroid._graph, weight, diversity_weight, options)
        return solve(problem, options, overshoot, clock)
    named = Elements(matroid._labels)
    weights = named.weights(weight, "weight")
    diversity_weights = named.weights(diversity_weight, "diversity_weight")
    metadata = Metadata("bases", "solution", Shape.ELEMENTS, options.objective)
    test = None if matroid._function is None else IndependenceTest(named.labels, matroid._function)

    def solution_of(base: Ints) -> Solution:
        base = np.sort(base)
        if test:
            test.confirm(base)
        if weights.integral:
            require_exact(np.abs(weights.values[base]).sum(), "The weights of a solution")
        return Solution(base, weights.total(base), base, named)

    try:
        structure = Generic.of(test.empty_set(), len(named.labels)) if test else matroid._structure
        assert structure is not None
        usable = _usable(structure, weights, diversity_weights)
        problem = BasesInput(structure, usable, weights, diversity_weights, solution_of, metadata)
        return solve(problem, options, overshoot, clock, test.audit() if test else ())
    finally:
        matroid.calls += test.calls if test else 0


def _usable(structure: Structure, weights: Weights, diversity_weights: Weights) -> Ints:
    """The elements of finite cost, which must hold a base."""
    is_open = open_by_cost(weights, diversity_weights)
    if not is_open.all():
        base = structure.greedy((~is_open).argsort(kind="stable"))
        if len(needed := base[~is_open[base]]):
            raise NoSolutionError(
                f"No base has a finite cost: infinite costs lower the rank from {len(base):,} to "
                f"{len(base) - len(needed):,}. Give a finite one to "
                f"{weights.describe(int(needed[0]))}, for example."
            )
    return np.flatnonzero(is_open)


def _forests(graph: Any, weight: Any, diversity_weight: Any, options: Options) -> BasesInput:
    """The input for a graphic matroid. A mapping may name an edge by its ends in either order."""
    read = partial(Edges, graph, undirected_for="Spanning forests")
    specs = [weight, diversity_weight]
    for place, keyword in enumerate(("weight", "diversity_weight")):
        if isinstance(specs[place], Mapping):
            plain = read(1, 1).network
            labels = plain.named_edges(np.arange(plain.num_edges))
            either = {(*e[1::-1], *e[2:]): x for e, x in specs[place].items() if type(e) is tuple}
            values = Elements(labels).looked_up(either | dict(specs[place]), keyword)
            specs[place] = _by_stored_entry(graph, labels, values)
    edges = read(*specs)
    structure = Graphic(edges.network.num_nodes, edges.network.tails, edges.network.heads)
    metadata = edges.metadata("bases", "solution", options)
    weights = edges.weights, edges.diversity_weights
    return BasesInput(structure, _usable(structure, *weights), *weights, edges.solution, metadata)


def _by_stored_entry(graph: Any, labels: list[Any], values: list[Any]) -> list[Any]:
    """A symmetric sparse array stores an edge twice, and its weights follow the entries."""
    stored = network_of(graph)
    if not stored.directed:
        return values
    value = dict(zip(labels, values, strict=True))
    return [value[min(e), max(e)] for e in stored.named_edges(np.arange(stored.num_edges))]
