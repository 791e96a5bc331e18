"""Network loading: demand times share, summed on each arc in fixed-point numbers.

Loads are integer multiples of a tiny unit. Their sums are then exact, so they do not depend on how
the queries were cut into chunks, and flow is conserved at every node.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Ragged

# All demand is about 2 ** _BITS units. The rest of 63 bits is for routes that repeat an arc.
_BITS = 57
# Sorting an arc of a walk costs about as much as looking at this many of the graph.
_SORTING_COST = 16


class Flows(NamedTuple):
    """Loads on arcs, as fixed-point integers. Arc -1 stands for demand that found no route."""

    arcs: Ints  # distinct
    amounts: Ints

    def encode(self) -> bytes:
        return np.concatenate([[len(self.arcs)], *self]).astype("<i8").tobytes()


def split_flows(data: bytes) -> tuple[Flows, bytes]:
    """The encoded flows at the start of the data, and what follows them."""
    count = int.from_bytes(data[:8], "little")
    arcs, amounts = np.frombuffer(data, "<i8", 2 * count, 8).reshape(2, count)
    return Flows(arcs, amounts), data[8 + 16 * count :]


class Scale(NamedTuple):
    """The unit is 2 ** -exponent trips."""

    exponent: int

    def units(self, trips: Floats) -> Ints:
        return np.rint(np.ldexp(trips, self.exponent)).astype(np.int64)

    def trips(self, units: Ints) -> Floats:
        return np.ldexp(units.astype(np.float64), -self.exponent)


def scale_for(demand: float, stops: int) -> Scale:
    """The finest unit that cannot overflow, even if each leg of a trip passes one arc."""
    return Scale(_BITS - stops.bit_length() - math.frexp(demand)[1])


def summed(walks: list[tuple[Ragged, Ints]], lost: int, num_edges: int) -> Flows:
    """The flows of walks, each with its amount, and of the amount that has no walk."""
    arcs = np.concatenate([[-1], *(rows.items for rows, _ in walks)])
    amounts = np.concatenate([[lost], *(each.repeat(np.diff(rows.first)) for rows, each in walks)])
    if _SORTING_COST * len(arcs) < 2 * num_edges:
        distinct, places = np.unique(arcs, return_inverse=True)
        totals = ints(len(distinct))
        np.add.at(totals, places, amounts)
        return Flows(distinct, totals)
    loads = Loads(num_edges)
    np.add.at(loads.units, arcs, amounts)
    return loads.flows()


class Loads:
    """The sum of flows."""

    def __init__(self, num_edges: int) -> None:
        self.units = ints(2 * num_edges + 1)  # by arc

    def add(self, flows: Flows) -> None:
        self.units[flows.arcs] += flows.amounts

    def flows(self) -> Flows:
        arcs = np.append(np.flatnonzero(self.units[:-1]), -1)
        return Flows(arcs, self.units[arcs])
