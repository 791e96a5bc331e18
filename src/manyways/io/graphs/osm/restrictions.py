"""From OpenStreetMap's turn restrictions to the manoeuvres that they forbid."""

from collections import defaultdict
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints
from manyways.graph.roads.rules import Turns
from manyways.io.graphs.osm.file import Restriction, Ways
from manyways.words import counted


class Step(NamedTuple):
    """A segment of a way from one node to the next, all by their OpenStreetMap ids."""

    way: int
    tail: int
    head: int


class _BrokenError(Exception):
    """The members do not make one manoeuvre."""


def forbidden(found: Ways, ways: Ints, tails: Ints, heads: Ints) -> tuple[Turns | None, str | None]:
    """The turns over the edges with these ids of ways and nodes, and a warning of unclear ones."""
    if not found.restrictions:
        return None, None
    streets = _Streets(found, ways, tails, heads)
    manoeuvres: set[tuple[int, ...]] = set()
    broken, conditional = [], []
    for restriction in found.restrictions:
        try:
            manoeuvres.update(streets.forbidden_by(restriction))
        except _BrokenError:
            broken.append(restriction.id)
        else:
            conditional += [restriction.id] * restriction.sign.is_conditional
    turns = Turns.of(sorted(manoeuvres), [np.inf] * len(manoeuvres)) if manoeuvres else None
    faults = [
        f"{counted(len(ids), f'{kind} turn restriction')} (such as relation {ids[0]}), {fate}"
        for ids, kind, fate in (
            (conditional, "conditional", "of which only the plain tag counts, at all hours"),
            (broken, "broken or incomplete", "left out"),
        )
        if ids
    ]
    return turns, ", and ".join(faults) or None


class _Streets:
    """The ways that restrictions name, and the arcs that leave their nodes."""

    def __init__(self, found: Ways, ways: Ints, tails: Ints, heads: Ints) -> None:
        named = {way for rule in found.restrictions for way in rule.starts + rule.via + rule.ends}
        self._known = found.known
        self._pieces: dict[int, list[list[int]]] = defaultdict(list)
        self._steps: dict[int, set[Step]] = defaultdict(set)  # the allowed ones, also off the map
        for way in found.ways:
            if way.id in named:
                nodes = found.references[way.start : way.stop].tolist()
                self._pieces[way.id] += [nodes] * bool(nodes)
                for speed, order in zip(way.speeds, (nodes, nodes[::-1]), strict=True):
                    pairs = list(pairwise(order)) if speed else []
                    self._steps[way.id].update(Step(way.id, a, b) for a, b in pairs if a != b)
        # A sign that points into a street for buses still forbids the other turns to cars.
        for rule in found.restrictions:
            for end in rule.ends if rule.sign.kind == "only" else ():
                if end in found.closed and not self._pieces[end]:
                    self._pieces[end].append(nodes := found.closed[end])
                    pairs = [*pairwise(nodes), *pairwise(nodes[::-1])]
                    self._steps[end].update(Step(end, *pair) for pair in pairs)
        near = [node for pieces in self._pieces.values() for nodes in pieces for node in nodes]
        edges = np.flatnonzero(np.isin(tails, near))
        self._arcs: dict[Step, list[int]] = defaultdict(list)
        self._leaving: dict[int, list[int]] = defaultdict(list)
        table = np.column_stack([edges, ways[edges], tails[edges], heads[edges]])
        for edge, number, tail, head in table.tolist():
            self._arcs[Step(number, tail, head)].append(2 * edge)
            self._leaving[tail].append(2 * edge)

    def forbidden_by(self, restriction: Restriction) -> list[tuple[int, ...]]:
        """The sequences of arcs. There are none where the traveller cannot come that way."""
        starts, via, ends = restriction.starts, restriction.via, restriction.ends
        kind = restriction.sign.kind
        if kind is None:
            return []
        if (
            kind == "unclear"
            or not (starts and ends and self._known.issuperset((*starts, *via, *ends)))
            or len(restriction.nodes) + bool(via) != 1
            or (kind == "only" and len(ends) > 1)
        ):
            raise _BrokenError
        found = []
        for start, end in product(starts, ends):
            if not self._pieces[start]:
                continue
            steps = self._course(start, restriction, end)
            if steps is None and kind == "only" and self._arrives(start, restriction):
                raise _BrokenError  # To obey it would close the street.
            if steps is not None:
                found += self._other_than(steps) if kind == "only" else self._along(steps)
        return found

    def _along(self, steps: list[Step]) -> list[tuple[int, ...]]:
        arcs = [self._arcs[step] for step in steps]
        if any(len(choices) > 1 for choices in arcs):  # The way runs over itself.
            raise _BrokenError
        return list(product(*arcs))

    def _other_than(self, steps: list[Step]) -> list[tuple[int, ...]]:
        """What an "only" sign forbids: each manoeuvre that begins the steps and leaves them."""
        return [
            (*past, arc)
            for size in range(1, len(steps))
            for past in self._along(steps[:size])
            for arc in self._leaving[steps[size].tail]
            if arc not in self._arcs[steps[size]]
        ]

    def _arrives(self, start: int, restriction: Restriction) -> bool:
        heads = {step.head for step in self._steps[start]}
        return bool(restriction.via) or not heads.isdisjoint(restriction.nodes)

    def _course(self, start: int, restriction: Restriction, end: int) -> list[Step] | None:
        """The last step of one way, those through the via members, and the first of the other."""
        if not all(self._pieces[way] for way in (*restriction.via, end)):
            return None
        entries, exits = ({*chain.from_iterable(self._pieces[way])} for way in (start, end))
        if restriction.via:
            chains = [self._chain(node, restriction.via) for node in entries]
            middles = [(steps[0].tail, steps, steps[-1].head) for steps in chains if steps]
        else:
            middles = [(node, [], node) for node in entries.intersection(restriction.nodes)]
        middles = [middle for middle in middles if middle[2] in exits]
        courses = [
            [first, *middle, last]
            for entry, middle, exit_ in middles
            if all(step in self._steps[step.way] for step in middle)
            for first in self._steps[start]
            if first.head == entry
            for last in self._steps[end]
            if last.tail == exit_
        ]
        if not middles or len(courses) > 1:
            raise _BrokenError
        return courses[0] if courses else None

    def _chain(self, node: int, via: tuple[int, ...]) -> list[Step]:
        """The steps from a node through all these ways, end to end, or none if they do not join."""
        steps: list[Step] = []
        left = list(via)
        while left:
            onward = (
                (way, order)
                for way in left
                for nodes in self._pieces[way]
                for order in (nodes, nodes[::-1])
                if order[0] == node
            )
            if (found := next(onward, None)) is None:
                return []
            way, nodes = found
            steps += [Step(way, a, b) for a, b in pairwise(nodes) if a != b]
            left.remove(way)
            node = nodes[-1]
        return steps
