"""Path-size logit (Ben-Akiva and Bierlaire): how travellers divide among the routes of a set.

See their Discrete Choice Methods and their Applications to Short Term Travel Decisions.
"""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.errors import InputError, quoted
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged, ragged
from manyways.kernels.jit import kernel
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import network_edges

# The limit on theta and beta, at which their product with any route's weight is still finite.
_MOST_FACTOR = 1e100


@dataclass(frozen=True)
class Logit:
    """A route's share is proportional to its path size ** beta * exp(-theta * its weight)."""

    theta: float
    beta: float

    def __post_init__(self) -> None:
        for name in ("theta", "beta"):
            value = getattr(self, name)
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not (is_number and 0 <= value <= _MOST_FACTOR):
                raise InputError(
                    f"{name} must be a number from 0 to {_MOST_FACTOR:g}, not {quoted(value)}."
                )
            object.__setattr__(self, name, float(value))

    def shares(self, sizes: Ints, weight: Floats, path_size: Floats) -> Floats:
        """By route. `sizes` has the number of routes of each set, which is at least 1."""
        starts = sizes.cumsum() - sizes
        # Only differences count. Taken first, they lose nothing to the size of the weights.
        excess = weight - np.minimum.reduceat(weight, starts).repeat(sizes)
        utility = self.beta * np.log(path_size) - self.theta * excess
        with np.errstate(under="ignore"):
            odds = np.exp(utility - np.maximum.reduceat(utility, starts).repeat(sizes))
            return odds / np.add.reduceat(odds, starts).repeat(sizes)


def arcs_along(network: Network, edges: Ragged, nodes: Ints) -> Ragged:
    """Walks as arcs: 2e is edge e from its tail, 2e + 1 from its head. Each has one more node."""
    first, items = edges
    arcs = 2 * items.astype(np.int64, copy=False)
    if not network.directed:
        arcs += network.tails[items] != np.delete(nodes, first[1:] + np.arange(len(first) - 1))
    return Ragged(first, arcs)


def path_sizes(lengths: Floats, sizes: Ints, arcs: Ragged) -> Floats:
    """By route, its path size: the share of its length, where an arc that n routes use counts 1/n.

    `sizes` has the number of routes of each set.
    """
    found = np.empty(len(arcs.first) - 1)
    uses, last = ints(2 * len(lengths)), ints(2 * len(lengths))
    _fill_path_sizes(lengths, np.append(0, sizes.cumsum()), *arcs, uses, last, found)
    return found


@kernel
def _fill_path_sizes(
    lengths: Floats, sets: Ints, first: Ints, arcs: Ints, uses: Ints, last: Ints, found: Floats
) -> None:
    """`uses` and `last`, by arc, come as zeros. `last` is 1 more than the last route to use it."""
    for group in range(len(sets) - 1):
        start, stop = sets[group], sets[group + 1]
        for route in range(start, stop):
            for place in range(first[route], first[route + 1]):
                arc = arcs[place]
                if last[arc] <= route:  # A route that passes twice is one user.
                    uses[arc] = uses[arc] + 1 if last[arc] > start else 1
                    last[arc] = route + 1
        for route in range(start, stop):
            credited = total = credited_arcs = 0.0
            for place in range(first[route], first[route + 1]):
                length, part = lengths[arcs[place] >> 1], 1.0 / uses[arcs[place]]
                credited, total = credited + length * part, total + length
                credited_arcs += part
            count = first[route + 1] - first[route]
            if credited > 0:
                found[route] = credited / total
            else:  # Without weight, its edges count alike.
                found[route] = credited_arcs / count if count else 1.0


def result_path_sizes(result: Outcome) -> Floats:
    """Each route's path size: the part of its weight that it does not share."""
    metadata = metadata_of(result)
    network = metadata.network
    if metadata.lengths is None or network is None:
        problem = metadata.problem
        raise InputError(f"Shares are for routes and paths, and this is a set of {problem}.")
    edges = ragged([network_edges(route) for route in result])
    nodes = network.labels.find_all([node for route in result for node in route.nodes])
    return path_sizes(metadata.lengths, np.array([len(result)]), arcs_along(network, edges, nodes))
