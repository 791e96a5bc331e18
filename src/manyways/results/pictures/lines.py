"""Edges as lines for the picture of a result, thinned to as many points as it can show."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints
from manyways.graph.geometry import edge_lines, runs_against
from manyways.graph.network import Network
from manyways.results.pictures.scene import NO_POINTS, segments, with_gaps

MOST_POINTS = 150_000
MOST_EDGES = MOST_POINTS // 3


class Pen(NamedTuple):
    """Draws edges between `places`; with `curved`, along their geometry."""

    network: Network
    places: Floats
    curved: bool

    def placed(self, edges: Ints) -> Flags:
        """Which of the edges have a place for both ends."""
        ends = self.places[self.network.tails[edges]] + self.places[self.network.heads[edges]]
        return np.asarray(np.isfinite(ends).all(axis=1))

    def apart(self, edges: Ints) -> Floats:
        """Each edge as a line of its own; of too many, an even sample."""
        network, edges = self.network, edges[self.placed(edges)]
        edges = edges[:: len(edges) // (MOST_EDGES + 1) + 1]
        if self.curved and len(curves := with_gaps(edge_lines(network, edges))) <= MOST_POINTS:
            return curves
        return segments(self.places[network.tails[edges]], self.places[network.heads[edges]])

    def walk(self, edges: Ints, source: int) -> Floats:
        """A path as one line, so that its dashes run on from edge to edge."""
        network, against = self.network, runs_against(self.network, edges, source)
        if self.curved and len(edges):
            curve = np.concatenate(edge_lines(network, edges, against))
            if len(curve) <= MOST_POINTS:
                return curve
        reached = np.where(against, network.tails[edges], network.heads[edges])
        line = self.places[np.append(source, reached)]
        lifted = np.isnan(line.sum(axis=1))
        return line[~(lifted & np.append(True, lifted[:-1]))]

    def background(self, frame: Floats) -> tuple[Floats, bool]:
        """The edges in and around the frame, and whether they had to be thinned."""
        network, margin = self.network, 0.3 * (frame[1] - frame[0])
        near = ((self.places >= frame[0] - margin) & (self.places <= frame[1] + margin)).all(axis=1)
        near |= network.num_edges <= MOST_EDGES // 5  # There is room to zoom out to all of it.
        edges = np.flatnonzero(near[network.tails] | near[network.heads])
        edges = edges[self.placed(edges)]
        edges = _once(edges, network.tails[edges], network.heads[edges], self.curved)
        if len(edges) <= MOST_EDGES:
            return self.apart(edges), False
        return self._coarse(edges, frame), True

    def _coarse(self, edges: Ints, frame: Floats) -> Floats:
        """Simplify by vertex clustering on a grid, which unlike a sample keeps streets whole."""
        tails, heads = self.network.tails[edges], self.network.heads[edges]
        nodes = np.union1d(tails, heads)
        within = (self.places[nodes] - frame[0]) / (frame[1] - frame[0])
        leader = np.arange(self.network.num_nodes)
        for cells in (900, 600, 400, 280, 200, 140):
            grid = np.floor(np.clip(within, -1, 2) * cells).astype(np.int64)
            codes = grid @ (1, 4 * cells)
            _, first, cell = np.unique(codes, return_index=True, return_inverse=True)
            leader[nodes] = nodes[first[cell]]
            kept = _once(np.arange(len(tails)), leader[tails], leader[heads], False)
            tails, heads = tails[kept], heads[kept]
            if len(kept) <= MOST_EDGES:
                break
        step = len(tails) // (MOST_EDGES + 1) + 1
        return segments(self.places[leader[tails[::step]]], self.places[leader[heads[::step]]])


def _once(edges: Ints, tails: Ints, heads: Ints, curved: bool) -> Ints:
    """The edges without loops and parallel ones, unless they are curved and all fit."""
    if not len(edges) or (curved and len(edges) <= MOST_EDGES):
        return edges
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    first = np.unique(low * (high.max() + 1) + high, return_index=True)[1]
    return edges[first[low[first] != high[first]]]


def points_along(line: Floats, phase: float, count: int = 5) -> Floats:
    """Evenly spaced points of a line. Lines with different phases get different points."""
    steps = np.nan_to_num(np.linalg.norm(np.diff(line, axis=0), axis=1))
    if not steps.any():
        return NO_POINTS
    travelled = np.append(0, steps.cumsum())
    wanted = (np.arange(count) + phase) / count * travelled[-1]
    return np.column_stack([np.interp(wanted, travelled, values) for values in line.T])
