"""Which integer variables count in a distance, and how much, from names and patterns."""

import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from manyways.arrays import Ints, flags
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.weights import Weights, element_weights, require_diversity
from manyways.problems.milp.model.arrays import Model


def matching(key: Any, names: list[str], places: dict[str, int]) -> list[int]:
    """The places for a name, a place's number, or a pattern in which * is any text."""
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < len(names):
        return [int(key)]
    if isinstance(key, str) and key in places:
        return [places[key]]
    if isinstance(key, str) and "*" in key:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", key))))
        return [place for place, name in enumerate(names) if pattern.fullmatch(name)]
    return []


def refuse_objects(given: Any, keyword: str) -> None:
    """A library's variables go by name. Iterating an indexed one would give its indices."""
    if hasattr(given, "is_indexed"):  # of Pyomo
        parts = [given]
    elif isinstance(given, Mapping):
        parts = [*given, *given.values()]
    else:
        parts = list(given) if isinstance(given, list | tuple | set) else [given]
    for part in parts:
        if type(part).__module__.partition(".")[0] in ("pyomo", "pulp", "linopy"):
            indexed = part.is_indexed() if hasattr(part, "is_indexed") else getattr(part, "dims", 0)
            name = f"{getattr(part, 'name', None) or 'x*'}{'[*]' if indexed else ''}"
            raise InputError(
                f"{keyword} holds an object of the class {type(part).__name__}; give names or a "
                f"pattern, such as {quoted(name)}."
            )


def checked_weights(spec: Any, size: int, describe: Callable[[int], str]) -> Weights:
    weights = element_weights(1 if spec is None else spec, size, "diversity_weight", describe)
    require_diversity(weights, lambda: flags(size))
    return weights


class Variables:
    """The distance variables, in the order that the user named them."""

    def __init__(self, model: Model, wanted: Any) -> None:
        self._model = model
        self._places = {name: column for column, name in enumerate(model.names)}
        self._integer = model.integer[: len(model.names)]
        self._passed_over: list[int] = []  # general integers that a pattern matched and left out
        self.columns = self._default() if wanted is None else self._named(wanted)

    @property
    def binary(self) -> bool:
        """Whether all distance variables are binary."""
        return bool(self._model.binary[self.columns].all())

    @property
    def notes(self) -> tuple[str, ...]:
        left = sorted(set(self._passed_over) - set(self.columns.tolist()))
        names = listed((self._model.names[column] for column in left), 3)
        note = (
            f"A pattern that matches binary variables takes only those, and so not {names}; to "
            "count these too, name them in variables."
        )
        return (note,) if left else ()

    def _default(self) -> Ints:
        if not self._integer.any():
            raise InputError(
                f"There is no binary variable in {self._model.title}, nor any other integer, and "
                "distances count those; give quantities, the sums of variables that should differ."
            )
        binary = self._model.binary
        free = self._integer & (self._model.lower < self._model.upper)[: len(binary)]
        if not binary.any():
            return np.flatnonzero(self._integer)
        # If every binary is fixed, no two solutions differ in them, so the free integers count.
        return np.flatnonzero(free if free.any() and not binary[free].any() else binary)

    def _named(self, wanted: Any) -> Ints:
        refuse_objects(wanted, "variables")
        keys = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted
        found: dict[int, None] = {}
        for key in keys:
            matches = self._matching(key, "variables")
            binaries = [column for column in matches if self._model.binary[column]]
            found |= dict.fromkeys(binaries or matches)
            self._passed_over += matches
        if not found:
            raise InputError("variables is empty; name a variable, or leave it out for all.")
        columns = np.array(list(found), dtype=np.int64)
        self._model.refuse(
            flags(len(self._places), columns) & ~self._integer,
            "is not binary or integer; to count a continuous variable, give it in quantities.",
        )
        return columns

    def _matching(self, key: Any, keyword: str) -> list[int]:
        """A pattern matches only integer variables."""
        names = self._model.names
        found = matching(key, names, self._places)
        if isinstance(key, str) and key not in self._places:
            found = [column for column in found if self._integer[column]]
        if found:
            return found
        known = listed(names[column] for column in self._default())
        raise InputError(
            f"{quoted(key)} in {keyword} names no binary variable or other integer of "
            f"{self._model.title}; by default these count: {known}."
        )

    def diversity_weights(self, spec: Any) -> Weights:
        """The diversity weights: one number, one for each variable, or a mapping from names."""
        if isinstance(spec, Mapping) or hasattr(spec, "to_dict"):
            by_column = {
                column: weight
                for key, weight in spec.items()
                for column in self._matching(key, "diversity_weight")
            }
            named = [key for key, _ in spec.items() if key in self._places or "*" not in str(key)]
            single = [self._matching(key, "diversity_weight")[0] for key in named]
            counted = self._model.binary | flags(len(self._places), self.columns)
            self._model.refuse(
                flags(len(self._places), np.array(single, dtype=np.int64)) & ~counted,
                "has a diversity weight, but is not binary and not in variables; leave it out.",
            )
            spec = [by_column.get(column) for column in self.columns.tolist()]
        return checked_weights(spec, len(self.columns), self._describe)

    def _describe(self, element: int) -> str:
        return f"the variable {quoted(self._model.names[self.columns[element]])}"
