"""Tiny trips with turns, zones, stops and `local_stretch`, checked against all legal trips."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, groupby, pairwise
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import assume

import manyways as mw
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.roads.rules import Rules, Turns
from tests.support.optimum import exact


@dataclass
class Town:
    """Trips lead from node 0 to the last. An arc is (edge, tail, head)."""

    places: list
    edges: list
    lengths: list
    directed: bool
    turns: dict | None = None  # from a row of arcs to its cost
    zones: set = field(default_factory=set)
    via: list = field(default_factory=list)
    turn_cost: float = 0

    @property
    def arcs(self):
        forth = [(edge, *ends) for edge, ends in enumerate(self.edges)]
        return forth + [(e, v, u) for e, u, v in forth if u != v and not self.directed]

    def graph(self):
        def number(arc):
            return 2 * arc[0] + (arc[1] != self.edges[arc[0]][0])

        turns = self.turns
        if turns is not None:
            turns = Turns.of([tuple(map(number, row)) for row in turns], list(turns.values()))
        size, (tails, heads) = len(self.places), np.array(self.edges).T
        rules = Rules(turns, np.isin(range(size), list(self.zones)))
        columns, places = {"length": np.array(self.lengths)}, np.array(self.places, float)
        ends = Labels(range(size)), tails, heads, self.directed
        return mw.Graph(Network(*ends, columns, rules=rules, coordinates=places))

    def cost_of_turn(self, past, arc):
        """What it costs to go on by the arc."""
        if not past or (self.turns is None and not self.turn_cost):
            return 0
        (_, before, node), after = past[-1], arc[2]
        if before == after != node and {v for _, u, v in self.arcs if u == node} != {before}:
            return math.inf
        row = (*past, arc)
        cost = sum((self.turns or {}).get(row[start:], 0) for start in range(len(past)))
        a, b, c = (complex(*self.places[corner]) for corner in (before, node, after))
        around = {end for ends in self.edges if node in ends for end in ends} - {node}
        turn = (c - b) * (b - a).conjugate()
        is_sharp = len(around) > 2 and turn != 0 and turn.real < abs(turn.imag)
        return cost + self.turn_cost * is_sharp

    def trips(self, most=60):
        """Each as steps of (leg, arc, turn cost); None if they are too many."""
        stops = [stop for stop, _ in groupby([0, *self.via, len(self.places) - 1])]
        by_arcs, found = self.turns is not None or self.turn_cost, []
        pending = [((), 0, 0)]
        while pending and len(found) <= most:
            steps, leg, node = pending.pop()
            if node == stops[leg + 1]:
                if (leg := leg + 1) == len(stops) - 1:
                    found.append(steps)
                    continue
            elif steps and node in self.zones:
                continue
            past = tuple(arc for _, arc, _ in steps)
            visited = [
                (self.memory(past[: at + 1]), arc)
                for at, (on, arc, _) in enumerate(steps)
                if on == leg
            ]
            for arc in (arc for arc in self.arcs if arc[1] == node):
                if by_arcs:
                    is_new = (self.memory((*past, arc)), arc) not in visited
                else:
                    is_new = arc[2] not in (stops[leg], *(other[2] for _, other in visited))
                if is_new and (cost := self.cost_of_turn(past, arc)) < math.inf:
                    pending.append(((*steps, (leg, arc, cost)), leg, arc[2]))
        return None if pending else found

    def memory(self, past):
        """The longest beginning of a manoeuvre that is under way."""
        begun = (row[:size] for row in self.turns or () for size in range(2, len(row)))
        return max((row for row in begun if past[-len(row) :] == row), key=len, default=())

    def weight(self, steps):
        return sum(exact(self.lengths[arc[0]]) + Fraction(cost) for _, arc, cost in steps)

    def is_locally_short(self, trip, others, ratio):
        """No other trip replaces a piece by one that is over `ratio` times shorter."""

        def state(steps, dropped):
            steps = steps[: len(steps) - dropped]
            return steps[-1][:2], self.memory(tuple(arc for _, arc, _ in steps))

        for other in others:
            start = next(
                (at for at, (a, b) in enumerate(zip(trip, other, strict=False)) if a != b), None
            )
            if start is None:
                continue
            piece, bypass = list(trip[start:]), list(other[start:])
            rest = 0
            while rest < min(len(piece), len(bypass)) and state(trip, rest) == state(other, rest):
                rest += 1
            # A piece includes the turn onto the arcs that both trips end with.
            ending = piece[len(piece) - rest :]
            shared = self.weight(ending) - sum(Fraction(cost) for *_, cost in ending[:1])
            if self.weight(piece) - shared > exact(ratio) * (self.weight(bypass) - shared):
                return False
        return True


def draw_town(rng):
    size = rng.randint(3, 6)
    edges = [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(1, 4))]
    edges += [*pairwise(range(size)), *[(1, 1)] * (rng.random() < 0.15)]
    if directed := rng.random() < 0.6:
        edges += [edge[::-1] for edge in edges if rng.random() < 0.4]
    palette = rng.choice([[1], [1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.3, 0.7], [2, 5, 9]])
    places = rng.sample([(x, y) for x in range(3) for y in range(3)], size)
    town = Town(places, edges, [rng.choice(palette) for _ in edges], directed)
    if rng.random() < 0.6:
        town.turns = {}
        for _ in range(rng.randint(0, 5)):
            row = [rng.choice(town.arcs)]
            for _ in range(rng.choice([1, 1, 1, 2, 3])):
                row += rng.sample(
                    onward := [a for a in town.arcs if a[1] == row[-1][2]], len(onward) > 0
                )
            if row[1:]:
                town.turns[tuple(row)] = rng.choice([math.inf, math.inf, 1, 0.5])
    town.zones = set(rng.sample(range(size), rng.choice([0, 0, 0, 1, 2])))
    town.via = [rng.randrange(size) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    town.turn_cost = rng.choice([0, 0, 0, 1, 2.5])
    return town


class TripsCase(NamedTuple):
    """A call of `mw.routes` if the keywords have `max_detour`, and else of `mw.paths`."""

    town: Town
    k: int
    keywords: dict
    prepared: bool

    def solve_and_check(self):
        town, k, keywords, prepared = self
        trips, as_routes = town.trips(), "max_detour" in keywords
        assume(trips is not None)
        graph, solver = town.graph(), mw.routes if as_routes else mw.paths
        call = (graph.prepared() if prepared else graph, 0, len(town.places) - 1, k)
        more = keywords | {"via": town.via, "turn_cost": town.turn_cost}
        if not trips:
            with pytest.raises(mw.NoSolutionError):
                solver(*call, **more)
            return
        result, best = solver(*call, **more), min(map(town.weight, trips))
        stretch, ratio = keywords["stretch"], keywords["local_stretch"]
        share = keywords.get("max_share")
        weight = {trip: town.weight(trip) for trip in trips}
        allowed = [
            trip
            for trip in trips
            if (stretch == math.inf or weight[trip] <= best * exact(stretch))
            and (ratio is None or town.is_locally_short(trip, trips, ratio))
        ]
        named = {tuple(arc for _, arc, _ in trip): trip for trip in allowed}
        chosen = [
            named[
                tuple(
                    (e, *edge[:2]) for e, edge in zip(one.edge_ids.tolist(), one.edges, strict=True)
                )
            ]
            for one in result
        ]
        assert [one.weight for one in result] == pytest.approx([weight[trip] for trip in chosen])
        assert result.best_weight == pytest.approx(best)
        roads = {trip: {arc[0] for _, arc, _ in trip} for trip in allowed}

        def length(edges):
            return sum(exact(town.lengths[edge]) for edge in edges)

        def fits(group):
            return (not keywords["include_best"] or min(map(weight.get, group)) == best) and all(
                share is None
                or length(roads[a] & roads[b]) <= Fraction(share) * min(weight[a], weight[b])
                for a, b in combinations(group, 2)
            )

        def score(group):
            scores = [
                -length(roads[a] & roads[b]) if as_routes else length(roads[a] ^ roads[b])
                for a, b in combinations(group, 2)
            ]
            return sum(scores) if keywords["objective"] == "sum" else min(scores, default=0)

        def groups(size):
            ways = combinations if keywords["distinct"] else combinations_with_replacement
            return filter(fits, ways(allowed, size))

        sign, largest = -1 if as_routes else 1, max(n for n in range(1, k + 1) if any(groups(n)))
        assert fits(chosen)
        assert not keywords["distinct"] or len(set(chosen)) == len(chosen)
        assert sign * result.value == pytest.approx(score(chosen))
        optimum = max(map(score, groups(len(chosen) if as_routes else largest)))
        assert sign * result.bound >= optimum - 1e-9
        if result.optimal:
            assert (len(chosen), score(chosen)) == (largest, optimum)
        assert not result.exhausted or len(chosen) == largest < k or set(chosen) == set(allowed)
        if "time_limit" not in keywords and "quick" not in keywords:
            assert result.optimal or not keywords["exact"]
            assert len(chosen) == largest or ratio is not None or share is not None


def draw_trips(rng):
    keywords = {
        "stretch": rng.choice([1, 1.25, 1.5, 2, math.inf]),
        "objective": rng.choice(["sum", "sum", "min"]),
        "distinct": rng.random() < 0.7,
        "include_best": rng.random() < 0.7,
        "exact": rng.random() < 0.3,
        "local_stretch": rng.choice([None, None, 1, 1.5, 2]),
    }
    if rng.random() < 0.7:
        keywords |= {"max_detour": math.inf, "max_share": rng.choice([None, None, 0, 0.5])}
    return TripsCase(draw_town(rng), rng.randint(1, 3), keywords, rng.random() < 0.2)
