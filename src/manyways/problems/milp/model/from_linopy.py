"""Reads a `linopy.Model` as a `Model`, and writes a solution's values back into it.

linopy's variables are arrays of labels, in which -1 marks a masked entry.
"""

from collections.abc import Mapping
from itertools import compress, product
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from manyways.arrays import Flags, Floats
from manyways.errors import InputError
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.model.builder import LinearSum, ModelColumn, assembled, unread
from manyways.problems.milp.model.libraries import require_known

_TITLE = "the linopy model"


def read(model: Any) -> Model:
    for name in getattr(model, "indicator_constraints", ()):
        raise unread("indicator constraint", name, _TITLE, "state it with a big M")
    columns: list[ModelColumn] = []
    for name, variable in model.variables.items():
        kind = variable.attrs
        if kind.get("sos_type"):
            raise unread("special ordered set on", name, _TITLE, "state it with binary variables")
        integer = bool(kind.get("binary") or kind.get("integer"))
        lower, upper = (_entries(variable, bound) for bound in (variable.lower, variable.upper))
        if kind.get("binary"):
            lower, upper = np.maximum(lower, 0), np.minimum(upper, 1)
        columns += (
            ModelColumn(*entry, integer, bool(kind.get("semi_continuous")))
            for entry in zip(_names(name, variable), lower, upper, strict=True)
        )
    maximize = model.objective.sense == "max"
    return assembled(_TITLE, columns, _objective(model), maximize, _rows(model, len(columns)))


def _present(variable: Any) -> Flags:
    return variable.labels.values.ravel() != -1


def _entries(variable: Any, array: Any) -> Floats:
    labels = variable.labels
    return array.broadcast_like(labels).transpose(*labels.dims).values.ravel()[_present(variable)]


def _names(name: str, variable: Any) -> list[str]:
    """The entries' names, such as cap[wind,2030]. A multi-index gives several coordinates."""
    axes = [
        [",".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in index]
        for index in map(variable.labels.get_index, variable.labels.dims)
    ]
    keys = compress(product(*axes), _present(variable))
    return [f"{name}[{','.join(key)}]" if key else str(name) for key in keys]


def _objective(model: Any) -> LinearSum:
    if model.objective.is_quadratic:
        raise InputError(f"The objective of {_TITLE} is quadratic; give a linear one.")
    arrays = (_entries(variable, variable.labels) for _, variable in model.variables.items())
    labels = (label for array in arrays for label in array.tolist())
    places = {label: column for column, label in enumerate(labels)}
    expression = model.objective.expression
    terms = expression.vars.values.ravel().tolist()
    costs = expression.coeffs.transpose(*expression.vars.dims).values.ravel().tolist()
    present = [label != -1 for label in terms]
    columns = [places[label] for label in compress(terms, present)]
    return LinearSum(columns, list(compress(costs, present)), np.nansum(expression.const.values))


def _rows(model: Any, size: int) -> tuple[csr_array, Any, Any]:
    matrices = model.matrices
    if matrices.A is None:
        return csr_array((0, size)), [], []
    matrix = csr_array(matrices.A, dtype=float, copy=True)
    # linopy divides each column by its scaling, and values are to be in the user's units.
    matrix.data *= getattr(matrices, "var_scaling", np.ones(size))[matrix.indices]
    sense, side = matrices.sense, matrices.b
    return matrix, np.where(sense == "<", -np.inf, side), np.where(sense == ">", np.inf, side)


def load(model: Any, values: Mapping[str, float]) -> None:
    names = {name: _names(name, variable) for name, variable in model.variables.items()}
    every = [entry for entries in names.values() for entry in entries]
    require_known(values, set(every), "solution", "model")
    require_known(every, values, "model", "solution")
    objective = _objective(model)
    model.reset_solution()  # The duals of an earlier solve do not go with these values.
    for name, variable in model.variables.items():
        array = np.full(variable.labels.size, np.nan)
        array[_present(variable)] = [values[entry] for entry in names[name]]
        variable.solution = variable.labels.copy(data=array.reshape(variable.labels.shape))
    terms = [values[every[column]] for column in objective.columns]
    model.objective.set_value(np.dot(objective.coefficients, terms) + objective.constant)
    # linopy shows values only under this status.
    model.status, model.termination_condition = "ok", "suboptimal"
