"""`Matroid`: the user's elements, and which sets of them are independent."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from numbers import Number
from typing import Any

import numpy as np

from manyways.arrays import Ints, ints
from manyways.engine.core.options import require_integer
from manyways.errors import InputError, quoted
from manyways.graph.graph import Graph
from manyways.limits import MAX_EDGES
from manyways.problems.bases.generic import Generic
from manyways.problems.bases.linear import read_columns
from manyways.problems.bases.partition import Partition
from manyways.problems.bases.structure import Structure
from manyways.problems.bases.transversal import MatchedSet
from manyways.problems.edges import Edges
from manyways.words import counted


class Matroid:
    """A matroid for `bases`: your own, or a ready-made one from the class methods.

    Args:
        elements: Their number, or a sequence of distinct hashable labels.
        is_independent: Takes a frozenset of labels, and returns True or False.

    Attributes:
        calls: How often `is_independent` has been called, over all runs.

    >>> import manyways as mw
    >>> pairs = mw.Matroid("abcd", lambda chosen: len(chosen) <= 2)
    >>> mw.bases(pairs, k=2).diversity
    4
    """

    calls = 0
    _labels: Sequence[Any]
    # Exactly one of these is set.
    _function: Callable[[frozenset[Any]], bool] | None = None
    _structure: Structure | None = None
    _graph: Any = None

    def __init__(
        self, elements: int | Iterable[Hashable], is_independent: Callable[[frozenset[Any]], bool]
    ) -> None:
        if not callable(is_independent):
            raise InputError(f"is_independent must be a function, not {quoted(is_independent)}.")
        self._labels, self._function = _labels(elements), is_independent

    @staticmethod
    def _ready(labels: Sequence[Any], structure: Structure | None) -> "Matroid":
        matroid = object.__new__(Matroid)
        matroid._labels, matroid._structure = labels, structure
        return matroid

    @classmethod
    def uniform(cls, elements: int | Iterable[Hashable], rank: int) -> "Matroid":
        """Any `rank` of the elements are a base.

        `elements` is their number, or a sequence of labels.
        """
        labels = _labels(elements)
        rank = require_integer("rank", rank, 0, len(labels))
        return cls._ready(labels, Partition(ints(len(labels)), np.array([rank])))

    @classmethod
    def partition(cls, groups: Any, capacities: Any = 1) -> "Matroid":
        """A base takes as many elements from each group as its capacity, or all if it has fewer.

        Args:
            groups: The group of each element: a sequence, or a mapping from the elements' labels.
            capacities: One integer, or a mapping by group. Groups numbered from 0 may also have a
                sequence.
        """
        labels, values = _by_element(groups, "groups")
        number: dict[Any, int] = {}
        group = np.array(_numbered(values, number, "groups"), dtype=np.int64)
        for name, index in number.items():
            if name is None or _plain(name == name) is not True:
                label = labels[int((group == index).argmax())]
                raise InputError(f"groups has no value for {quoted(label)}; give it a group.")
        return cls._ready(labels, Partition(group, _capacities(capacities, list(number))))

    @classmethod
    def graphic(cls, graph: Any) -> "Matroid":
        """The elements are the edges of an undirected graph, and the bases its spanning forests.

        Weights may then be names of the columns of `graph`, and default to the graph's own.
        """
        edges = Edges(graph, 1, 1, undirected_for="Spanning forests")
        matroid = cls._ready(range(edges.network.num_edges), None)
        # A symmetric sparse array counts as undirected only while it is one.
        matroid._graph = graph.copy() if hasattr(graph, "tocoo") else Graph(graph)
        return matroid

    @classmethod
    def transversal(cls, slots: Any) -> "Matroid":
        """Elements are independent if each can be given a slot of its own.

        Args:
            slots: For each element, a collection of the slots that it can fill: a sequence, or a
                mapping from the elements' labels.
        """
        labels, values = _by_element(slots, "slots")
        number: dict[Any, int] = {}
        for label, choices in zip(labels, values, strict=True):
            if isinstance(choices, str | bytes) or not isinstance(choices, Iterable):
                raise InputError(
                    f"slots has {quoted(choices)} for {quoted(label)}; give a list of slots."
                )
        lists = [_numbered(_in_order(choices), number, "slots") for choices in values]
        return cls._ready(labels, Generic.of(MatchedSet(lists), len(labels)))

    @classmethod
    def linear(cls, matrix: Any, tolerance: float | None = None) -> "Matroid":
        """The elements are the columns, and independence is linear independence.

        Args:
            matrix: Nested lists, an array, a sparse array, or a data frame, whose column names are
                the labels. Integers and fractions are handled exactly, unless a tolerance is given.
            tolerance: A column depends on others if its distance from their span is at most this
                fraction of its length. By default 1e-9; for 32-bit floats 1e-5, for 16-bit 1e-2.
        """
        empty, size = read_columns(matrix, tolerance)
        return cls._ready(_labels(getattr(matrix, "columns", size)), Generic.of(empty, size))

    def __repr__(self) -> str:
        return f"<Matroid: {counted(len(self._labels), 'element')}>"


def _in_order(values: Any) -> list[Any]:
    """A set is sorted, since its order of iteration differs from one process to the next."""
    if isinstance(values, set | frozenset):
        try:
            return sorted(values)
        except TypeError:
            return sorted(values, key=repr)
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _labels(elements: Any) -> Sequence[Any]:
    if not isinstance(elements, Iterable):
        return range(require_integer("elements", elements, 0, MAX_EDGES))
    labels = _in_order(elements)
    for place, first in enumerate(_numbered(labels, {}, "elements")):
        if first != place:
            raise InputError(
                f"The label {quoted(labels[place])} comes twice; give each element its own."
            )
    return labels


def _numbered(values: list[Any], number: dict[Any, int], name: str) -> list[int]:
    try:
        return [number.setdefault(value, len(number)) for value in values]
    except TypeError as error:
        raise InputError(
            f"{name} holds a value that cannot be a name ({error}); give one number, string or "
            "tuple for each."
        ) from None


def _by_element(given: Any, name: str) -> tuple[Sequence[Any], list[Any]]:
    """The labels and the values of a sequence, a mapping or a pandas series."""
    if hasattr(given, "keys") and not hasattr(given, "columns"):
        values = given.values() if isinstance(given, Mapping) else given
        return _labels(list(given.keys())), [_plain(value) for value in values]
    has_order = hasattr(given, "__iter__") and not isinstance(given, AbstractSet)
    if not has_order or hasattr(given, "columns"):
        raise InputError(
            f"{name} must be a sequence or a mapping with one entry an element, not "
            f"{quoted(given)}."
        )
    values = _in_order(given)
    return range(len(values)), values if hasattr(given, "tolist") else list(map(_plain, values))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _capacities(capacities: Any, groups: list[Any]) -> Ints:
    if isinstance(capacities, Number | str) or not isinstance(capacities, Iterable):
        return ints(len(groups), require_integer("capacities", capacities, 0, MAX_EDGES))
    by_group = dict(zip(*_by_element(capacities, "capacities"), strict=True))
    checked = []
    for group in groups:
        if group not in by_group:
            raise InputError(
                f"capacities has no value for the group {quoted(group)}; give a mapping with "
                "every group, or one number."
            )
        name = f"The capacity of {quoted(group)}"
        checked.append(require_integer(name, by_group[group], 0, MAX_EDGES))
    return np.array(checked, dtype=np.int64)
