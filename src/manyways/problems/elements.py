"""A ground set that is no graph: its labels, and weights given by label or by position."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from manyways.arrays import Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import Weights, WeightSpec, element_weights

ByElement: TypeAlias = WeightSpec | Mapping[Any, float]


class Elements(NamedTuple):
    """The labels of a ground set. It serves as the naming of a `Solution`."""

    labels: Sequence[Any]

    def edges(self, elements: Ints) -> list[Any]:
        return [self.labels[element] for element in elements.tolist()]

    def nodes(self, elements: Ints) -> list[Any]:
        return []

    def describe(self, element: int) -> str:
        return f"the element {quoted(self.labels[element])}"

    def weights(self, spec: Any, keyword: str) -> Weights:
        if hasattr(spec, "keys") and self._is_by_label(spec):
            spec = self.looked_up(spec, keyword)
        spec = 1 if spec is None else spec
        return element_weights(spec, len(self.labels), keyword, self.describe)

    def _is_by_label(self, spec: Any) -> bool:
        """A pandas series counts as a mapping, unless its index knows none of the labels."""
        return isinstance(spec, Mapping) or any(label in spec for label in self.labels)

    def looked_up(self, spec: Any, keyword: str) -> list[Any]:
        values = []
        for element, label in enumerate(self.labels):
            try:
                values.append(spec[label])
            except KeyError:
                raise InputError(
                    f"{keyword} has no value for {self.describe(element)}; give one for each."
                ) from None
        return values
