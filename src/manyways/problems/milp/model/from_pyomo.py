"""Reads a concrete Pyomo model or block as a `Model`, and writes values back into it."""

import math
from collections.abc import Mapping
from typing import Any

from pyomo.core import Block, Constraint, Objective, Suffix, Var, maximize
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from manyways.errors import InputError, issue_warnings, listed, quoted
from manyways.problems.milp.model.arrays import FEASIBILITY, Model
from manyways.problems.milp.model.builder import LinearSum, ModelColumn, Rows, assembled, unread
from manyways.problems.milp.model.libraries import require_known

_TITLE = "the Pyomo model"
_TRANSFORM = "transform the model into linear rows first, or deactivate it"


class _PyomoColumns:
    """The variables of the active blocks, in their order, and then any other that a sum uses."""

    def __init__(self, model: Any) -> None:
        declared = model.component_data_objects(Var, active=True)
        self.all = list({id(variable): variable for variable in declared}.values())
        self.used: set[int] = set()
        self._places = {id(variable): column for column, variable in enumerate(self.all)}

    def linear(self, expression: Any, kind: str, owner: Any) -> LinearSum:
        """Parameters and fixed variables count as the numbers that they hold now."""
        try:
            terms = generate_standard_repn(expression, quadratic=False)
            constant = float(terms.constant)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise _without_value(kind, owner, error) from None
        if not terms.is_linear():
            raise unread(f"nonlinear {kind}", owner, _TITLE, "make it linear, or deactivate it")
        for variable in terms.linear_vars:
            if self._places.setdefault(id(variable), len(self.all)) == len(self.all):
                self.all.append(variable)
        columns = [self._places[id(variable)] for variable in terms.linear_vars]
        self.used.update(columns)
        return LinearSum(columns, terms.linear_coefs, constant)


def read(model: Any) -> Model:
    if not model.parent_component().is_constructed():
        raise InputError("The Pyomo model is abstract; give model.create_instance(data).")
    if not model.active:
        raise InputError("The Pyomo model is deactivated; call its activate().")
    _refuse_other_components(model)
    variables, rows = _PyomoColumns(model), Rows(_TITLE)
    goals = list(model.component_data_objects(Objective, active=True))
    if len(goals) > 1:
        raise InputError(
            f"The Pyomo model has the active objectives {listed(goal.name for goal in goals)}; "
            "deactivate all but one."
        )
    goal: Any = goals[0] if goals else None
    objective = variables.linear(goal.expr, "objective", goal) if goals else LinearSum([], [])
    for row in model.component_data_objects(Constraint, active=True):
        try:
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise _without_value("constraint", row, error) from None
        rows.add(row, lower, variables.linear(body, "constraint", row), upper)
    columns = [_column(one, place in variables.used) for place, one in enumerate(variables.all)]
    idle = [
        one.name
        for place, one in enumerate(variables.all)
        if place not in variables.used and not one.fixed and one.is_integer()
    ]
    warning = (
        "Integer variables in no active constraint or objective keep one value, so that no "
        f"solutions differ in them: {listed(idle)}. To let one vary, put it into a constraint."
    )
    return assembled(
        _TITLE, columns, objective, bool(goals) and goal.sense == maximize,
        rows.arrays(len(columns)), issue_warnings([warning] if idle else []),
    )  # fmt: skip


def _without_value(kind: str, owner: Any, error: Exception) -> InputError:
    return InputError(
        f"The {kind} {quoted(owner.name)} of {_TITLE} cannot be evaluated; make its bounds, "
        f"parameters and fixed variables numbers. Pyomo says: {' '.join(str(error).split())}"
    )


def _refuse_other_components(model: Any) -> None:
    """Whatever can be deactivated restricts the model, and so must be read or refused."""
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if kind == "DerivativeVar":
            raise unread(kind, component, _TITLE, "discretise the model first")
        if component.ctype is Suffix:
            if component.local_name == "sosno" and len(component):
                raise unread("suffix of special ordered sets", component, _TITLE, _TRANSFORM)
        elif isinstance(component, ActiveComponent) and (
            component.ctype not in (Block, Constraint, Objective)
        ):
            for part in component.values():
                if part.active:
                    raise unread(kind, part, _TITLE, _TRANSFORM)


def _column(variable: Any, used: bool) -> ModelColumn:
    """Pyomo shows its solvers no unused variable. Left free, one would fake a difference."""
    name, integer, value = variable.name, variable.is_integer(), variable.value
    if variable.fixed and value is not None:
        return ModelColumn(name, value, value, integer and float(value).is_integer())
    try:
        lower, upper = variable.bounds
    except (ValueError, TypeError) as error:
        raise _without_value("variable", variable, error) from None
    if not used:
        value = round(value or 0) if integer else value or 0
        if lower is not None and value < lower:
            value = math.ceil(lower) if integer else lower
        if upper is not None and value > upper:
            value = math.floor(upper) if integer else upper
        return ModelColumn(name, value, value, integer)
    if not integer and not variable.is_continuous():
        raise InputError(
            f"The domain of the variable {quoted(name)} of {_TITLE} has gaps; give it an interval "
            "of reals or of integers."
        )
    return ModelColumn(name, lower, upper, integer)


def load(model: Any, values: Mapping[str, float]) -> None:
    variables = {variable.name: variable for variable in model.component_data_objects(Var)}
    for name in values.keys() - variables.keys():  # in a disjunct, or outside the given block
        found = model.model().find_component(name)
        if getattr(found, "ctype", None) is Var and not found.is_indexed():
            variables[name] = found
    require_known(values, variables, "solution", "model")
    for name, value in values.items():
        held = variables[name].value
        if variables[name].fixed and held is not None and abs(held - value) > FEASIBILITY:
            raise InputError(
                f"The variable {quoted(name)} is fixed at {held}, and is {value} in the solution; "
                "unfix it first."
            )
    for name, value in values.items():
        if not variables[name].fixed:
            variables[name].set_value(value, skip_validation=True)
