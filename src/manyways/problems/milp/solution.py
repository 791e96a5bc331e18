"""A solution of a model, as users get it, checked once more against the model's rows."""

from functools import cached_property
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.graph.columns.weights import Number
from manyways.limits import require_exact
from manyways.problems.elements import Elements
from manyways.problems.milp.model.arrays import Model
from manyways.results.metadata import AmountMetadata
from manyways.results.solution import Export, Solution


class ModelSolution(Solution):
    """Its edges are the distance variables that are not 0. `quantities` has each by name."""

    def __init__(
        self, model: Model, ones: Ints, values: Floats | None, sums: dict[str, Number] | None = None
    ) -> None:
        if values is None or not model.admits(values):
            raise AssertionError("manyways built values that break a row; please report this.")
        weight = model.weight_of(model.cost_at(values))
        if model.integral:
            require_exact(model.cost_scale(values), "The objective's terms")
        ones = np.sort(ones)
        super().__init__(ones, weight, ones, Elements(model.names))
        self._names, self._integer, self._values = model.names, model.integer, values
        self._source = model.source
        self.quantities = sums or {}

    @cached_property
    def values(self) -> dict[str, Number]:
        """Every variable by name, in the model's order. An integer variable is an `int`."""
        columns = zip(self._names, self._integer.tolist(), self._values.tolist(), strict=False)
        return {name: int(value) if integer else value for name, integer, value in columns}

    def load(self, model: Any = None) -> None:
        """Write `values` into the Pyomo, PuLP or linopy model that was solved, or the given one."""
        self._source.load(self.values, model)

    def _export(self) -> Export:
        fields, header = {"values": self.values}, ["column", "variable", "value"]
        amounts: list[Number] = []
        if self.quantities and isinstance(self._metadata, AmountMetadata):
            fields = {"quantities": self.quantities, **fields}
            for name, amount in self.quantities.items():
                header += [f"{role}({name})" for role in ("quantity", "lowest", "highest")]
                amounts += [amount, *self._metadata.ranges[name]]
        rows = ((column, *item, *amounts) for column, item in enumerate(self.values.items()))
        return Export(fields, tuple(header), rows)

    def __repr__(self) -> str:
        if self.quantities:
            return f"<Solution: weight {self.weight}, quantities {self.quantities}>"
        state = "at 1" if (self._values[self.edge_ids] == 1).all() else "not 0"
        return f"<Solution: weight {self.weight}, {len(self.edge_ids)} distance variables {state}>"
