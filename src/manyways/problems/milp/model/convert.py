"""Reads a `Model` from whatever `milp` accepts: a file, SciPy's arguments, or a library's model."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, issparse, vstack

from manyways.arrays import Floats
from manyways.errors import InputError, listed, quoted
from manyways.problems.milp.model.arrays import Model, prepared
from manyways.problems.milp.model.libraries import Source, adapter_for
from manyways.words import counted

_TITLE = "the model"
_SCIPY_NAMES = ("c", "integrality", "bounds", "constraints")
# The kinds of variables, as both HiGHS and SciPy number them.
_INTEGER, _SEMI = (1, 3, 4), (2, 3)


def model_of(source: Any, **keywords: Any) -> Model:
    """The model. `keywords` are those of SciPy's `milp`, which go with a vector of costs."""
    if isinstance(source, list | tuple) or hasattr(source, "__array__"):
        return _from_scipy(source, *map(keywords.get, _SCIPY_NAMES[1:]))
    if name := next((name for name, value in keywords.items() if value is not None), None):
        raise InputError(
            f"{name} goes only with a vector of costs as the model; put it into the model itself."
        )
    if adapter := adapter_for(source):
        return replace(adapter.read(source), source=Source(source))
    if isinstance(source, str | os.PathLike):
        from manyways.io.models.read import read_model

        model, title, input_warnings = read_model(source)
        return replace(_from_highs(model, title), input_warnings=input_warnings)
    if isinstance(source, highspy.Highs):
        return _from_highs(source.getModel(), _TITLE)
    if isinstance(source, highspy.HighsLp | highspy.HighsModel):
        return _from_highs(source, _TITLE)
    if isinstance(source, Mapping):
        if "c" not in source or not set(source) <= {*_SCIPY_NAMES, "options"}:
            raise InputError(
                f'The model has the keys {listed(source) or "of an empty dict"}; it needs "c", and '
                f"may have {listed(_SCIPY_NAMES[1:])}."
            )
        return _from_scipy(*map(source.get, _SCIPY_NAMES))
    raise InputError(
        f"The model is of the type {type(source).__name__}; give an MPS or LP file's path, a "
        "Pyomo ConcreteModel, a PuLP, linopy or highspy model, or the arguments of SciPy's milp."
    )


def _from_highs(source: Any, title: str) -> Model:
    if isinstance(source, highspy.HighsModel):
        if np.any(source.hessian_.value_):
            raise InputError(f"The objective of {title} is quadratic; give a linear one.")
        source = source.lp_
    size, rows, stored = source.num_col_, source.num_row_, source.a_matrix_
    layout = csc_array if stored.format_ == highspy.MatrixFormat.kColwise else csr_array
    try:
        parts = np.array(stored.value_, float), np.array(stored.index_, int), stored.start_
        matrix = layout(parts, (rows, size)) if len(parts[0]) else csr_array((rows, size))
        matrix.check_format()
    except ValueError as error:
        raise InputError(f"The matrix of {title} is malformed: {error}.") from None
    kinds = _vector([int(kind) for kind in source.integrality_] or 0, size, "integrality_")
    maximize = source.sense_ == highspy.ObjSense.kMaximize
    sign, names = -1 if maximize else 1, [*source.col_names_, *[""] * size]
    model = Model(
        title, [names[column] or f"x{column}" for column in range(size)], maximize,
        sign * _vector(source.col_cost_, size, "col_cost_"), sign * float(source.offset_),
        _vector(source.col_lower_, size, "col_lower_"),
        _vector(source.col_upper_, size, "col_upper_"), np.isin(kinds, _INTEGER), csr_array(matrix),
        _vector(source.row_lower_, rows, "row_lower_"),
        _vector(source.row_upper_, rows, "row_upper_"),
    )  # fmt: skip
    return prepared(model, np.isin(kinds, _SEMI))


def _from_scipy(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Model:
    size = len(c) if hasattr(c, "__len__") and getattr(c, "shape", None) != () else 1
    cost = _vector(c, size, "c")
    kinds = _vector(0 if integrality is None else integrality, size, "integrality")
    if len(wrong := kinds[~np.isin(kinds, range(4))]):
        raise InputError(f"integrality has the value {wrong[0]:g}; each must be 0, 1, 2 or 3.")
    lower, upper = _bounds(bounds)
    matrix, row_lower, row_upper = _rows(constraints, size)
    model = Model(
        _TITLE, [f"x{column}" for column in range(size)], False, cost, 0.0,
        _vector(lower, size, "bounds"), _vector(upper, size, "bounds"), np.isin(kinds, _INTEGER),
        matrix, row_lower, row_upper,
    )  # fmt: skip
    return prepared(model, np.isin(kinds, _SEMI))


def _bounds(bounds: Any) -> tuple[Any, Any]:
    from scipy.optimize import Bounds

    try:
        if not isinstance(bounds, Bounds):
            bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
    except (TypeError, ValueError):
        raise InputError(
            f"bounds must be a scipy.optimize.Bounds or (lower, upper), not {quoted(bounds)}."
        ) from None
    return bounds.lb, bounds.ub


def _rows(constraints: Any, size: int) -> tuple[csr_array, Floats, Floats]:
    blocks, lower, upper = [csr_array((0, size))], [np.zeros(0)], [np.zeros(0)]
    try:
        for one in _constraints(constraints):
            block = csr_array(one.A if issparse(one.A) else np.atleast_2d(one.A), dtype=float)
            if (width := block.shape[1]) != size:
                raise ValueError(f"a matrix has {counted(width, 'column')}, and c has {size}")
            blocks.append(block)
            lower.append(np.array(one.lb, float))
            upper.append(np.array(one.ub, float))
    except (TypeError, ValueError) as error:
        raise InputError(
            "constraints must be a scipy.optimize.LinearConstraint, (A, lower, upper), or a list "
            f"of those: {error}."
        ) from None
    matrix = csr_array(vstack(blocks))
    matrix.sum_duplicates()
    return matrix, np.concatenate(lower), np.concatenate(upper)


def _constraints(given: Any) -> list[Any]:
    from scipy.optimize import LinearConstraint

    if given is None or isinstance(given, LinearConstraint):
        return [] if given is None else [given]
    given = list(given)
    if len(given) == 3:  # As in SciPy, three items are one constraint if they can be.
        try:
            return [LinearConstraint(*given)]
        except (TypeError, ValueError, DeprecationWarning):
            pass
    return [one if isinstance(one, LinearConstraint) else LinearConstraint(*one) for one in given]


def _vector(values: Any, size: int, name: str) -> Floats:
    try:
        return np.broadcast_to(np.asarray(values, dtype=np.float64), (size,)).copy()
    except (TypeError, ValueError):
        wanted = counted(size, "number")
        raise InputError(f"{name} must be {wanted}, not {quoted(values)}.") from None
