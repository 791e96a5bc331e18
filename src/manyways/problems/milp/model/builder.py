"""Builds a `Model` column by column and row by row, for the readers of Pyomo, PuLP and linopy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from manyways.errors import InputError, NoSolutionError, quoted
from manyways.problems.milp.model.arrays import FEASIBILITY, Model, prepared


class ModelColumn(NamedTuple):
    name: str
    lower: float | None
    upper: float | None
    integer: bool
    semi: bool = False


class LinearSum(NamedTuple):
    columns: Sequence[int]
    coefficients: Sequence[float]
    constant: float = 0.0


class Rows:
    """Linear rows, gathered one by one. A bound of None is no bound."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._starts = [0]
        self._columns: list[int] = []
        self._coefficients: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []

    def add(self, name: object, lower: float | None, body: LinearSum, upper: float | None) -> None:
        lower = -np.inf if lower is None else lower - body.constant
        upper = np.inf if upper is None else upper - body.constant
        if not any(body.coefficients) and not np.isnan([lower, upper]).any():
            if lower > FEASIBILITY or upper < -FEASIBILITY:
                raise NoSolutionError(
                    f"The constraint {quoted(str(name))} of {self._title} has no free variable "
                    "and does not hold, so the model is infeasible; correct it."
                )
            return
        self._columns += body.columns
        self._coefficients += body.coefficients
        self._starts.append(len(self._columns))
        self._lower.append(lower)
        self._upper.append(upper)

    def arrays(self, size: int) -> tuple[csr_array, list[float], list[float]]:
        parts = np.array(self._coefficients, float), np.array(self._columns, int), self._starts
        return csr_array(parts, (len(self._lower), size)), self._lower, self._upper


def assembled(
    title: str,
    columns: Sequence[ModelColumn],
    objective: LinearSum,
    maximize: bool,
    rows: tuple[csr_array, Sequence[float], Sequence[float]],
    input_warnings: tuple[str, ...] = (),
) -> Model:
    if not columns:
        raise InputError(f"There is no variable in {title}; add some.")
    names, lower, upper, integer, semi = zip(*columns, strict=True)
    sign, cost = -1 if maximize else 1, np.zeros(len(columns))
    np.add.at(cost, np.array(objective.columns, int), np.array(objective.coefficients, float))
    model = Model(
        title, list(names), maximize, sign * cost, sign * float(objective.constant),
        np.array([-np.inf if bound is None else bound for bound in lower], float),
        np.array([np.inf if bound is None else bound for bound in upper], float),
        np.array(integer, bool), rows[0], np.array(rows[1], float), np.array(rows[2], float),
        input_warnings,
    )  # fmt: skip
    return prepared(model, np.array(semi, bool))


def unread(kind: str, name: object, title: str, remedy: str) -> InputError:
    return InputError(
        f"The {kind} {quoted(str(name))} of {title} cannot be read, since only linear rows and a "
        f"linear objective can; {remedy}."
    )
