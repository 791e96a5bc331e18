"""Models that other libraries write come back as they were built."""

from math import inf

import highspy
import numpy as np
import pulp
import pytest
from scipy.optimize import milp

from manyways.problems.milp.model.convert import model_of

NAMES = ["name", "rows", "RHS", "bin", "gen", "end", "st", "max", "inf", "free", "e1", "bound"]
BOUNDS = [(0, 1), (0, inf), (-inf, inf), (-inf, -1), (-3, 4), (2, 2), (1, inf)]


class Drawn:
    """A model with names that are keywords. Its rows keep each variable within -9 and 9."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.names = random.choice(NAMES, 5, replace=False).tolist()
        self.bounds = [BOUNDS[place] for place in random.integers(len(BOUNDS), size=5)]
        self.integer = random.integers(2, size=5).tolist()
        self.cost = random.choice([-2.5, -1, 1, 3], 5).tolist()
        self.sign = int(random.choice([-1, 1]))
        rows = np.vstack([random.integers(-2, 3, (2, 5)) | [1, 0, 0, 0, 0], np.eye(5), -np.eye(5)])
        self.rows, self.sides = rows.tolist(), [20.5] * 2 + [9] * 10

    def optimum(self):
        return milp(
            self.sign * np.array(self.cost), integrality=self.integer,
            bounds=np.transpose(self.bounds), constraints=(self.rows, -inf, self.sides),
        ).fun  # fmt: skip

    def variables(self):
        for name, bounds, integer in zip(self.names, self.bounds, self.integer, strict=True):
            yield name, *(None if abs(bound) == inf else bound for bound in bounds), integer


def dot(factors, variables):
    return sum(factor * one for factor, one in zip(factors, variables, strict=True) if factor)


def by_pulp(drawn, path):
    problem = pulp.LpProblem("drawn", drawn.sign)
    variables = [
        problem.add_variable(name, lower, upper, "Integer" if integer else "Continuous")
        for name, lower, upper, integer in drawn.variables()
    ]
    problem += dot(drawn.cost, variables)
    for row, side in zip(drawn.rows, drawn.sides, strict=True):
        problem += dot(row, variables) <= side
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def by_pyomo(drawn, path):
    pyo = pytest.importorskip("pyomo.environ")
    model, variables = pyo.ConcreteModel(), []
    for name, lower, upper, integer in drawn.variables():
        variables.append(pyo.Var(bounds=(lower, upper), domain=[pyo.Reals, pyo.Integers][integer]))
        model.add_component(name.replace("name", "Name"), variables[-1])
    model.goal = pyo.Objective(expr=dot(drawn.cost, variables), sense=drawn.sign)
    model.limits = pyo.ConstraintList()
    for row, side in zip(drawn.rows, drawn.sides, strict=True):
        model.limits.add(dot(row, variables) <= side)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_highs(drawn, path):
    solver = highspy.Highs()
    solver.silent()
    variables = [
        solver.addVariable(*bounds, cost, highspy.HighsVarType(integer))
        for bounds, cost, integer in zip(drawn.bounds, drawn.cost, drawn.integer, strict=True)
    ]
    for row, side in zip(drawn.rows, drawn.sides, strict=True):
        solver.addConstr(dot(row, variables) <= side)
    solver.changeObjectiveSense(highspy.ObjSense(drawn.sign))
    solver.writeModel(str(path))


def optimum_of(path):
    model = model_of(path)
    found = milp(
        model.cost, integrality=model.integer, bounds=(model.lower, model.upper),
        constraints=(model.matrix, model.row_lower, model.row_upper),
    )  # fmt: skip
    return found.fun + model.offset


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("write", [by_pulp, by_pyomo, by_highs])
def test_the_optimum_is_that_of_the_model_as_built(tmp_path, write, suffix):
    for seed in range(25):
        write(drawn := Drawn(seed), path := tmp_path / f"{seed}{suffix}")
        assert optimum_of(path) == pytest.approx(drawn.optimum(), abs=1e-5), path.read_text()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["bell5", "dcmulti", "egout", "flugpl", "gesa2", "lseu", "p0548"])
def test_published_models_are_read_as_by_highs(shared, name):
    path = shared / "data" / f"{name}.mps"
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    ours, theirs = model_of(path), model_of(solver)
    assert (ours.matrix != theirs.matrix).nnz == 0
    for field in ("names", "cost", "offset", "lower", "upper", "integer", "row_lower", "row_upper"):
        assert np.array_equal(getattr(ours, field), getattr(theirs, field)), field
