"""Node labels: from the user's label or name to a node's position and back, with hints."""

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from manyways.arrays import Array, Ints, objects
from manyways.errors import InputError, listed, quoted

# Comparing a mistyped name with more than this many others would delay the error.
_MOST_COMPARED = 5_000
_NUMBER = r"[-+]?(?:[0-9]+(?:[{0}][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
# Two coordinates. A comma may set off decimals only where something else separates the two.
_POINTS = [
    re.compile(rf"({_NUMBER.format(marks)})°?{gap}({_NUMBER.format(marks)})°?", re.IGNORECASE)
    for marks, gap in ((".", r"\s*,\s*"), (".,", r"(?:\s*;\s*|,?\s+)"))
]


class Labels:
    """Distinct labels, one a node: a range, an ascending integer array, or any hashable objects.

    Nodes may also have `names`: texts that can repeat, or None. A label wins over a name.
    """

    def __init__(
        self, values: range | Array | Iterable[Hashable], names: Array | None = None
    ) -> None:
        self.names = names
        self.values = values if isinstance(values, range | np.ndarray) else objects(values)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, node: int) -> Any:
        return self.at(np.array([node]))[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.values, self.names)

    def at(self, nodes: Ints) -> list[Any]:
        """The labels of the nodes, as plain Python objects."""
        if isinstance(self.values, range):
            return (nodes + self.values.start).tolist()
        return self.values[nodes].tolist()

    def subset(self, nodes: Ints) -> "Labels":
        """The labels of the nodes, which must ascend."""
        names = None if self.names is None else self.names[nodes]
        if isinstance(self.values, range):
            return Labels(nodes + self.values.start, names)
        return Labels(self.values[nodes], names)

    def find(self, label: Any) -> int | None:
        """The node with this label, if there is one."""
        values = self.values
        if type(values) is not range and values.dtype == object:
            try:
                return self._positions.get(label)
            except TypeError:
                return None
        try:
            number = int(label)
        except (TypeError, ValueError, OverflowError):
            return None
        if number != label or not -(2**63) <= number < 2**63:
            return None
        if type(values) is range:
            return number - values.start if number in values else None
        node = int(values.searchsorted(number))
        return node if node < values.size and values[node] == number else None

    def find_all(self, labels: list[Any]) -> Ints:
        """`find` for many labels, with -1 for None."""
        values = self.values
        with suppress(TypeError, OverflowError):
            if isinstance(values, np.ndarray) and values.dtype == object:
                return np.fromiter(map(self._positions.get, labels, repeat(-1)), np.int64)
            if len(values) and set(map(type, labels)) == {int}:
                numbers = np.array(labels, np.int64)
                if isinstance(values, range):
                    within = (values.start <= numbers) & (numbers <= values[-1])
                    return np.where(within, numbers - values.start, -1)
                nodes = values.searchsorted(numbers).clip(max=len(values) - 1)
                return np.where(values[nodes] == numbers, nodes, -1)
        return np.array([-1 if node is None else node for node in map(self.find, labels)], np.int64)

    def position(self, label: Any, role: str, owner: str) -> int:
        """The node with this label, or else this name. `role` and `owner` word the errors."""
        node = self.find(label)
        if node is not None:
            return node
        named = self._named.get(label, []) if isinstance(label, str) else []
        if len(named) == 1:
            return named[0]
        if named:
            raise InputError(
                f"The {role} {quoted(label)} names {len(named):,} nodes of {owner}; give one of "
                f"their ids: {listed(self.at(np.array(named)), 50)}."
            )
        twin = self._twin(label)
        if twin is not None:
            remedy = f"did you mean {quoted(self[twin])}?"
        elif _is_point(label) and not (len(self) and isinstance(self[0], tuple)):
            remedy = "if it is a point on the map, graph.nearest(lat, lon) gives its node."
        elif alike := self._names_like(label) or self._spelt_like(label):
            remedy = f"did you mean {listed(alike, 6)}?"
        elif len(self):
            remedy = f"its nodes are {self.first(6)}"
        else:
            remedy = "it has no nodes."
        raise InputError(f"The {role} {quoted(label)} is not a node of {owner}; {remedy}")

    def typed(self, text: str) -> Any:
        """The label that someone means by typing `text`; the text itself if none fits."""
        if self.find(text) is None and (node := self.find(_integer(text))) is not None:
            return self[node]
        return text

    def typed_point(self, text: str) -> tuple[float, float] | None:
        """The two coordinates in a text, unless it is the label or the name of a node.

        >>> Labels(["1,2"]).typed_point("(-33.9, 151.2)"), Labels(["1,2"]).typed_point("1,2")
        ((-33.9, 151.2), None)
        """
        bare = text.strip("()[] \t").replace("−", "-")
        match = next(filter(None, (point.fullmatch(bare) for point in _POINTS)), None)
        if match is None or self.find(text) is not None or text in self._named:
            return None
        return float(match[1].replace(",", ".")), float(match[2].replace(",", "."))

    def shown(self, label: Any) -> str:
        """The node's name for people, with its label where the name alone would not find it."""
        node = None if self.names is None else self.find(label)
        name = None if self.names is None or node is None else self.names[node]
        if name is None or name == str(label):
            return str(label)
        finds_it = len(self._named[name]) == 1 and self.find(self.typed(name)) is None
        return name if finds_it else f"{name} (id {label})"

    def first(self, count: int) -> str:
        """The first nodes as a message lists them: by name, where the file gives one."""
        labels = self.at(np.arange(min(len(self), count + 1)))
        shown = zip(labels, map(self.shown, labels), strict=True)
        return listed((label if name == str(label) else name for label, name in shown), count)

    @cached_property
    def _named(self) -> dict[str, list[int]]:
        nodes: dict[str, list[int]] = {}
        for node, name in enumerate(() if self.names is None else self.names):
            if name is not None:
                nodes.setdefault(name, []).append(node)
        return nodes

    def _names_like(self, label: Any) -> list[str]:
        """The names that begin with this text, whatever the letter case."""
        text = str(label).strip().casefold()
        return [name for name in self._named if text and name.casefold().startswith(text)]

    def _spelt_like(self, label: Any) -> list[str]:
        """The names or labels that a slip of the finger would turn into this text."""
        if not isinstance(label, str) or len(label) > 100 or len(self) > _MOST_COMPARED:
            return []
        known = [*self._named, *self.at(np.arange(len(self)))]
        texts = {one.casefold(): one for one in known if isinstance(one, str) and len(one) <= 100}
        return [texts[key] for key in get_close_matches(label.strip().casefold(), texts, 3, 0.8)]

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: node for node, label in enumerate(self.values)}

    def _twin(self, label: Any) -> int | None:
        """A node whose label differs only in type, letter case or spaces."""
        if isinstance(label, str) and (node := self.find(_integer(label))) is not None:
            return node
        if isinstance(self.values, range) or self.values.dtype != object:
            return None
        return self._plain_positions.get(str(label).strip().casefold())

    @cached_property
    def _plain_positions(self) -> dict[str, int]:
        """By label without case and spaces. It is kept, as a batch may have thousands of misses."""
        nodes = reversed(range(len(self)))
        return {str(self.values[node]).strip().casefold(): node for node in nodes}


def _is_point(label: Any) -> bool:
    """Whether this is two numbers, their text, or a point of Shapely."""
    parts = label.strip("()[] ").split(",") if isinstance(label, str) else label
    if isinstance(parts, tuple | list | np.ndarray):
        with suppress(TypeError, ValueError, OverflowError):
            return len([float(part) for part in parts]) == 2
    return getattr(label, "geom_type", None) == "Point"


def _integer(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def number_ends(sources: Array, targets: Array) -> tuple[Labels, Ints, Ints]:
    """Give the ends of the edges positions: integers in ascending order, others as they come."""
    if sources.dtype == np.int64 and targets.dtype == np.int64:
        values, positions = _number_integers(np.concatenate([sources, targets]))
        return Labels(values), positions[: len(sources)], positions[len(sources) :]
    ends = [end for pair in zip(sources.tolist(), targets.tolist(), strict=True) for end in pair]
    seen: dict[Hashable, int] = {}
    try:
        positions = np.array([seen.setdefault(end, len(seen)) for end in ends], dtype=np.int64)
    except TypeError as error:
        raise InputError(f"Node labels must be hashable, as tuples are: {error}.") from None
    for label, node in seen.items():
        if label is None or (isinstance(label, float) and label != label):
            edge = int((positions == node).argmax()) // 2
            raise InputError(f"Edge {edge} has {label} for an end; give every edge two nodes.")
    return Labels(seen), positions[0::2].copy(), positions[1::2].copy()


def _number_integers(ends: Ints) -> tuple[Ints, Ints]:
    if len(ends) and int(ends.max()) - int(ends.min()) < 4 * len(ends):
        offsets = ends - ends.min()  # Dense enough for a table, which beats sorting.
        used = np.bincount(offsets) > 0
        return np.flatnonzero(used) + ends.min(), (used.cumsum() - 1)[offsets]
    return np.unique(ends, return_inverse=True)
