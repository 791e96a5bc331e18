"""Random tiny inputs. Each is drawn from a `random.Random`, so one recipe serves both
Hypothesis (`cases`) and the seeded measurement of how often the optimum is found (`optimum_rate`).
"""

import math
import random
from contextlib import suppress

from hypothesis import strategies as st

from tests.support.graphs import Tiny
from tests.support.optimum import TooLarge, exact

# Few values each, so that sums tie.
POSITIVE = ([1], [1, 2], [1, 1, 2, 3], [0.1, 0.2, 0.3], [0.5, 0.7, 1.2], [2, 3, 5, 8])
WITH_ZEROS = ([0], [0, 1], [0, 1, 1, 2], [0, 0.1, 0.2, 0.3])
PALETTES = POSITIVE + WITH_ZEROS
SIGNED = ([-1, 1], [-2, -1, 0, 1, 3], [-0.3, 0.1, 0.2])


def cases(recipe, **settings):
    """The strategy that calls `recipe(rng, **settings)`.

    Hypothesis's own choices shrink and favour corners; true randomness gives richer cases.
    """
    sources = st.randoms(use_true_random=False) | st.randoms(use_true_random=True)
    return sources.map(lambda rng: recipe(rng, **settings))


def optimum_rate(trial, count=200):
    """The share of `count` calls of `trial(rng)` that return True, as `check` does at the optimum.

    A trial that returns None or is too large to enumerate does not count.
    """
    outcomes = []
    for attempt in range(20 * count):
        with suppress(TooLarge):
            outcome = trial(random.Random(f"0 {attempt}"))
            outcomes += [] if outcome is None else [outcome]
        if len(outcomes) == count:
            return sum(outcomes) / count
    raise AssertionError(f"only {len(outcomes)} of {count} trials could be judged")


def values(rng, size, palettes=PALETTES):
    palette = rng.choice(palettes)
    return [rng.choice(palette) for _ in range(size)]


def diversity_weights(rng, size):
    """One for each edge; zeros, floats and very unequal ones too."""
    return values(rng, size, (*PALETTES, range(10), [1, 3, 100], [0.01, 0.35, 2.5, 7]))


def multigraph(rng, directed=None, most_nodes=6, most_edges=11, palettes=PALETTES):
    """A graph with loops and parallel edges in which node 0 reaches every node."""
    nodes = rng.randint(2, most_nodes)
    edges = [(rng.randrange(head), head) for head in range(1, nodes)]
    for _ in range(rng.randint(min(2, most_edges - len(edges)), most_edges - len(edges))):
        tail = rng.randrange(nodes)
        step = 0 if rng.randrange(10) == 9 else rng.randrange(1, nodes)
        edges.append((tail, (tail + step) % nodes))
    return _shuffled(rng, nodes, edges, values(rng, len(edges), palettes), directed)


def layered_multigraph(rng, directed=None, most_nodes=7, most_edges=14, palettes=PALETTES):
    """A graph with many tied shortest paths from node 0 to the last node, and some longer ones."""
    nodes = rng.randint(3, most_nodes)
    heights = [0]
    for step in values(rng, nodes - 1, palettes):
        heights.append(heights[-1] + exact(step))
    edges = [(tail, tail + 1) for tail in range(nodes - 1)]
    for _ in range(rng.randint(min(3, most_edges - len(edges)), most_edges - len(edges))):
        tail = rng.randrange(nodes)
        edges.append((tail, min(nodes - 1, max(0, tail + rng.choice([1, 2, 2, 3, 1, -1, -2])))))
    lengths = [abs(heights[head] - heights[tail]) for tail, head in edges]
    lengths = [length + (rng.randrange(6) == 5) for length in lengths]
    weights = [int(length) if length.denominator == 1 else float(length) for length in lengths]
    return _shuffled(rng, nodes, edges, weights, directed)


def _shuffled(rng, nodes, edges, weights, directed):
    directed = rng.choice([False, True]) if directed is None else directed
    if not directed:
        edges = [edge[:: rng.choice([1, -1])] for edge in edges]
    order = rng.sample(range(len(edges)), len(edges))
    return Tiny(nodes, [edges[i] for i in order], [weights[i] for i in order], directed)


def keyword_mix(rng, best=None, maximize=False, only=None):
    """Keywords that admit a solution. `only` names those that may appear.

    Budgets need `best`, the optimum of the plain problem; a negative one allows no finite stretch.
    """
    limits = [{}, {"stretch": math.inf}]
    if best is None or best >= 0:
        limits += [{"stretch": stretch} for stretch in (1, 1.1, 1.25, 1.5, 2)]
    if best is not None:
        sign = -1 if maximize else 1
        limits += [{"budget": float(exact(best) + sign * exact(room))} for room in (0, 0.3, 1, 3)]
    mix = rng.choice(limits) | {
        "objective": rng.choice(["sum", "sum", "min"]),
        "distinct": rng.choice([True, False]),
        "include_best": rng.choice([True, True, False]),
        "exact": rng.choice([False, False, True]),
        "seed": rng.randrange(3),
    }
    return {name: value for name, value in mix.items() if only is None or name in only}
