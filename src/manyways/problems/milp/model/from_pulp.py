"""Reads a `pulp.LpProblem` as a `Model`, and writes a solution's values back into it."""

from collections.abc import Mapping
from typing import Any

import pulp

from manyways.errors import InputError, quoted
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.model.builder import LinearSum, ModelColumn, Rows, assembled, unread
from manyways.problems.milp.model.libraries import require_known

_TITLE = "the PuLP model"
# PuLP adds this variable, fixed at 0, to a sum that has none.
_DUMMY = "__dummy"


def read(problem: Any) -> Model:
    for name in (*problem.sos1, *problem.sos2):
        raise unread("special ordered set", name, _TITLE, "state it with binary variables")
    variables = [variable for variable in problem.variables() if variable.name != _DUMMY]
    places = {id(variable): column for column, variable in enumerate(variables)}

    def linear(expression: Any, constant: float = 0.0) -> LinearSum:
        terms = {places[id(x)]: factor for x, factor in expression.items() if x.name != _DUMMY}
        return LinearSum([*terms], [*terms.values()], constant)

    rows, constraints = Rows(_TITLE), problem.constraints
    listing = constraints() if callable(constraints) else constraints.values()
    for number, row in enumerate(listing, 1):
        rows.add(row.name or f"number {number}", row.getLb(), linear(row), row.getUb())
    objective = pulp.LpAffineExpression(problem.objective)
    return assembled(
        _TITLE, list(map(_column, variables)), linear(objective, objective.constant),
        problem.sense == pulp.LpMaximize, rows.arrays(len(variables)),
    )  # fmt: skip


def _column(variable: Any) -> ModelColumn:
    if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
        raise InputError(
            f"The variable {quoted(variable.name)} of {_TITLE} has the category "
            f'{quoted(variable.cat)}; create it as "Continuous", "Integer" or "Binary".'
        )
    return ModelColumn(variable.name, variable.lowBound, variable.upBound, variable.isInteger())


def load(problem: Any, values: Mapping[str, float]) -> None:
    variables = {variable.name: variable for variable in problem.variables()}
    require_known(values, {*variables, _DUMMY}, "solution", "model")
    for name, value in {**values, _DUMMY: 0}.items():
        if name in variables:
            variables[name].varValue = value
