"""From a column name, a number or values by edge to one checked weight for each element."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from manyways.arrays import Array, Flags, Floats, Ints, objects
from manyways.errors import InputError, listed, quoted
from manyways.extras import is_instance
from manyways.graph.columns import by_edge
from manyways.graph.columns.cells import cell_number
from manyways.graph.network import Network
from manyways.limits import MAX_WEIGHT

WeightSpec: TypeAlias = str | float | ArrayLike | Mapping[Any, Any] | Callable[..., Any] | None
Number: TypeAlias = int | float

DEFAULT_COLUMNS = ("weight", "length", "cost")
# Floats with integral values below this count as integers, since long sums of them stay exact.
_MOST_INTEGRAL = 2**36


@dataclass(frozen=True, eq=False)
class Weights:
    """One number an element, none of them NaN."""

    values: Floats
    integral: bool  # every finite value is an integer, so sums are compared exactly
    title: str  # what messages call them, such as 'the column "length"'
    describe: Callable[[int], str]  # what messages call an element
    column: str | None = None
    hidden: Flags | None = None  # the elements that a function left out. Their value is infinite.
    warning: str | None = None

    @cached_property
    def lowest(self) -> float:
        return float(self.values.min(initial=np.inf))

    @cached_property
    def highest(self) -> float:
        return float(self.values.max(initial=-np.inf))

    def total(self, elements: Ints) -> Number:
        """The sum over the elements, an `int` for integral weights."""
        return self.number(self.values[elements].sum())

    def number(self, value: float) -> Number:
        """A sum of these weights in the type that users get."""
        return int(value) if self.integral and not math.isinf(value) else float(value)

    def as_column(self) -> Array:
        """A column that gives these weights again."""
        finite = self.values[np.isfinite(self.values)]
        if not self.integral or np.abs(finite).max(initial=0) < _MOST_INTEGRAL:
            return self.values
        return as_column(map(self.number, self.values.tolist()), self.title)

    def refuse(self, wrong: Flags, remedy: str) -> None:
        """Raise an `InputError` for the first marked element, if there is one."""
        if wrong.any():
            element = int(wrong.argmax())
            raise InputError(
                f"{self.title} is {self.number(self.values[element])} for "
                f"{self.describe(element)}; {remedy}"
            )


def default_column(network: Network) -> str | None:
    """The column that serves as the weight when none is named."""
    for wanted in DEFAULT_COLUMNS:
        if wanted == network.spare_column:
            continue
        if wanted in network.columns:
            return wanted
        for name in network.columns:
            if name.casefold() == wanted:
                return name
    return None


def edge_weights(network: Network, spec: WeightSpec, keyword: str = "weight") -> Weights:
    """The weights that `spec` stands for. None is the default column, or 1 without one."""
    if spec is None:
        spec = network.cached("default column", lambda: default_column(network)) or 1
    if isinstance(spec, str):
        name = spec
        return network.cached(("column", name), lambda: _column(network, name))
    if type(spec) is int and spec == 1:
        return network.cached((keyword, 1), lambda: _given(network, 1, keyword))
    return _given(network, spec, keyword)


def _given(network: Network, spec: Any, keyword: str) -> Weights:
    if isinstance(spec, Real) or getattr(spec, "ndim", None) == 0:
        return element_weights(spec, network.num_edges, keyword, network.describe_edge)
    if isinstance(spec, Mapping):
        given = by_edge.EdgeValues(by_edge.by_mapping(network, spec, keyword))
    elif callable(spec):
        given = by_edge.by_function(network, spec, keyword)
    elif is_instance(spec, "pandas", "Series"):
        given = by_edge.by_series(network, spec, as_column(spec, keyword), keyword)
    else:
        given = by_edge.by_sequence(network, as_column(spec, keyword), keyword)
    weights = _checked(given.values, keyword, network.describe_edge)
    return replace(weights, hidden=given.hidden, warning=given.warning)


def _column(network: Network, name: str) -> Weights:
    if name not in network.columns:
        alike = [other for other in network.columns if other.casefold() == name.strip().casefold()]
        if len(alike) == 1:
            name = alike[0]
        elif network.num_edges == 0:
            return Weights(np.zeros(0), True, name, network.describe_edge, name)
        else:
            others = f"its columns are {listed(network.columns, 30)}"
            remedy = others if network.columns else "it has no columns, so leave the name out"
            raise InputError(f"There is no column {quoted(name)} in {network.name}; {remedy}.")
    title = f"The column {quoted(name)} of {network.name}"
    return _checked(network.columns[name], title, network.describe_edge, name)


def element_weights(spec: Any, size: int, keyword: str, describe: Callable[[int], str]) -> Weights:
    """Weights from one number or from a sequence with one entry an element."""
    if isinstance(spec, np.ndarray) and spec.ndim == 0:
        spec = spec.item()
    if isinstance(spec, Real):
        return _checked(as_column([spec], keyword).repeat(size), keyword, describe)
    values = as_column(spec, keyword)
    by_edge.require_count(values, size, keyword)
    return _checked(values, keyword, describe)


def as_column(values: Any, name: str) -> Array:
    """A private flat copy: int64 or float64 where the values are all of that kind, else objects."""
    if isinstance(values, str | bytes | Mapping | set) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a sequence of values, not {quoted(values)}.")
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"{name} has the shape {array.shape}; give a flat sequence.")
        if np.can_cast(array.dtype, np.int64):
            return array.astype(np.int64)
        if array.dtype.kind == "f":
            # Widening float32 in binary would turn 0.1 into 0.10000000149 and break its ties.
            return (array.astype(str) if array.itemsize < 8 else array).astype(np.float64)
        values = array if array.dtype.kind in "mM" else array.tolist()
    array = objects(values)
    kinds = set(map(type, array))
    if kinds <= {float, np.float64} and kinds:
        return array.astype(np.float64)
    if kinds <= {int, np.int64, np.int32}:
        with suppress(OverflowError):
            return array.astype(np.int64)
    return array


def _checked(
    raw: Array, title: str, describe: Callable[[int], str], column: str | None = None
) -> Weights:
    integers = raw.dtype.kind == "i"
    if raw.dtype == object:
        numbers = [cell_number(value) for value in raw.tolist()]
        integers = all(type(number) is int or abs(number) == np.inf for number in numbers)
        values = np.array(numbers, dtype=np.float64)
    else:
        values = raw.astype(np.float64)
    missing = np.isnan(values)
    if missing.any():
        element, count = int(missing.argmax()), int(missing.sum())
        found = raw[element]
        shown = "no value" if found is None or str(found) == "" else quoted(found)
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        raise InputError(
            f"{title} has {shown} for {describe(element)}{others}; fill in a number, or choose "
            "other weights."
        )
    size = np.abs(values, where=np.isfinite(values), out=np.zeros(len(values)))
    is_small = size.max(initial=0) < _MOST_INTEGRAL
    integral = integers or bool(is_small and (size == size.round()).all())
    weights = Weights(values, integral, title, describe, column)
    weights.refuse(size > MAX_WEIGHT, f"the limit is {MAX_WEIGHT:g}, or infinity.")
    return weights


def require_lengths(weights: Weights) -> None:
    """Refuse negative lengths."""
    if weights.lowest < 0:
        weights.refuse(weights.values < 0, "a length must not be negative.")


def require_diversity(weights: Weights, closed: Callable[[], Flags]) -> None:
    """Refuse diversity weights that are negative, or infinite on an element that can be used."""
    if weights.lowest < 0:
        weights.refuse(weights.values < 0, "a diversity weight must not be negative.")
    if weights.highest == np.inf:
        weights.refuse(np.isinf(weights.values) & ~closed(), "a diversity weight must be finite.")
