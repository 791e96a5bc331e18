"""Models of Pyomo, PuLP and linopy, against enumeration and each library's own results."""

import io
import pickle
import subprocess
import sys
from itertools import product

import numpy as np
import pandas as pd
import pulp
import pytest

import manyways as mw

pyo = pytest.importorskip("pyomo.environ")
linopy = pytest.importorskip("linopy")

KINDS = ["wind_a", "wind_b", "sun", "gas"]


def in_pyomo(cost, rows, maximize):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(KINDS, domain=pyo.Binary)

    def dot(weights):
        return sum(weight * model.x[kind] for weight, kind in zip(weights, KINDS, strict=True))

    model.goal = pyo.Objective(expr=dot(cost) + 50, sense=-1 if maximize else 1)
    model.rows = pyo.ConstraintList()
    for lower, weights, upper in rows:
        model.rows.add((lower + 3, dot(weights) + 3, upper + 3))
    return model, lambda: ([model.x[kind].value for kind in KINDS], pyo.value(model.goal))


def in_pulp(cost, rows, maximize):
    model = pulp.LpProblem("drawn", -1 if maximize else 1)
    x = [model.add_variable(f"x_{kind}", cat="Binary") for kind in KINDS]
    model += pulp.lpDot(cost, x) + 50
    for lower, weights, upper in rows:
        model += pulp.lpDot(weights, x) + 3 >= lower + 3
        model += upper >= pulp.lpDot(weights, x)
    return model, lambda: ([one.value() for one in x], pulp.value(model.objective))


def in_linopy(cost, rows, maximize):
    model, kinds = linopy.Model(), pd.Index(KINDS, name="kind")
    x = model.add_variables(coords=[kinds], name="x", binary=True)
    one = model.add_variables(1, 1, name="one")
    goal = (x * pd.Series(cost, kinds)).sum() + 50 * one
    model.add_objective(goal, sense="max" if maximize else "min")
    for lower, weights, upper in rows:
        model.add_constraints((x * pd.Series(weights, kinds)).sum() >= lower)
        model.add_constraints((x * pd.Series(weights, kinds)).sum() <= upper)
    return model, lambda: (x.solution.values.tolist(), model.objective.value)


BUILDERS = pytest.mark.parametrize("build", [in_pyomo, in_pulp, in_linopy])
PICK_TWO = [1, 2, 3, 4], [(2, [1, 1, 1, 1], 2)], False


@BUILDERS
@pytest.mark.parametrize("seed", range(6))
def test_loaded_solutions_are_those_of_enumeration(build, seed):
    random, maximize = np.random.default_rng(seed), bool(seed % 2)
    cost = random.choice([-7, -3, 2, 5, 9], 4).tolist()
    rows = [(-1, random.integers(-2, 4, 4).tolist(), 3) for _ in range(2)]
    weights = {
        x: np.dot(cost, x) + 50
        for x in product((0, 1), repeat=4)
        if all(lower <= np.dot(row, x) <= upper for lower, row, upper in rows)
    }
    model, read = build(cost, rows, maximize)
    found = {}
    for solution in mw.milp(model, k=16, budget=48 if maximize else 52):
        solution.load()
        x, weight = read()
        assert weight == solution.weight
        found[tuple(x)] = weight
    assert found == {x: w for x, w in weights.items() if (w >= 48 if maximize else w <= 52)}


@BUILDERS
def test_a_pickled_solution_loads_into_a_model_built_anew(build):
    result = mw.milp(build(*PICK_TWO)[0], k=2, stretch=2, variables=["x*wind*"])
    solution = pickle.loads(pickle.dumps(result))[0]
    with pytest.raises(mw.InputError, match="holds no"):
        solution.load()
    with pytest.raises(mw.InputError, match="not a str"):
        solution.load("model.lp")
    model, read = build(*PICK_TWO)
    solution.load(model)
    assert read() == ([1, 1, 0, 0], 53)
    with pytest.raises(mw.InputError, match='model lacks: "x0"'):
        mw.milp([1], k=1, integrality=1, bounds=(0, 1))[0].load(model)


def test_no_library_is_imported_unless_given():
    code = (
        "import sys; from manyways.problems.milp.api import model_of; model_of({'c': [1]});"
        "assert not {'pyomo', 'pulp', 'linopy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def printed(model):
    model.pprint(text := io.StringIO())
    return text.getvalue()


def test_pyomo_fixed_deactivated_and_unused_parts():
    model, _ = in_pyomo(*PICK_TWO)
    model.price = pyo.Param(initialize=1, mutable=True)
    model.size = pyo.Var()
    model.size.fix(2.5)
    model.spare = pyo.Var(domain=pyo.Binary)
    model.off = pyo.Block()
    model.off.flow = pyo.Var(bounds=(0, 9))
    model.off.hidden = pyo.Var()
    model.off.never = pyo.Constraint(expr=model.x["sun"] ** 2 >= 5)
    model.off.deactivate()
    model.link = pyo.Constraint(expr=model.off.flow >= model.size * model.x["gas"])
    model.constant = pyo.Constraint(expr=model.size <= 3)
    model.rows.add(model.x["gas"] == 0).deactivate()
    model.goal.expr += model.price * model.off.flow + model.size**2
    model.x["gas"].fix(1)
    model.price = 4
    before = printed(model)
    with pytest.warns(UserWarning, match="keep one value"):
        result = mw.milp(model, k=9, stretch=2)
    assert printed(model) == before
    assert len(result) == 3
    assert "spare" in " ".join(result.notes)
    assert list(result[0].values)[4:] == ["size", "spare", "off.flow"]
    for solution in result:
        solution.load()
        assert pyo.value(model.goal) == pytest.approx(solution.weight)
    pyo.SolverFactory("appsi_highs").solve(model)
    assert result[0].weight == pytest.approx(pyo.value(model.goal)) == 71.25
    model.x["wind_a"].fix(0)
    with pytest.raises(mw.InputError, match=r"x\[wind_a\].* is fixed at 0"):
        result[0].load()
    model.size.fix(4)
    with pytest.raises(mw.NoSolutionError, match='"constant"'):
        mw.milp(model, k=2)


def test_pyomo_disjunctions_are_read_once_transformed():
    from pyomo.gdp import Disjunction

    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 9))
    model.goal = pyo.Objective(expr=model.x)
    model.either = Disjunction(expr=[[model.x == 2], [model.x >= 3]])
    with pytest.raises(mw.InputError, match='Disjunction "either"'):
        mw.milp(model, k=2)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    mw.milp(model, k=2, stretch=2)[1].load()
    assert model.x.value == pytest.approx(3)
    assert model.either.disjuncts[1].indicator_var.value is True


@pytest.mark.parametrize(
    "part",
    [
        lambda m: pyo.Constraint(expr=m.x["sun"] * m.x["gas"] <= 0),
        lambda m: pyo.Constraint(expr=pyo.exp(m.x["sun"]) <= 2),
        lambda m: pyo.Constraint(expr=(m.x["gas"], m.x["sun"], 1)),
        lambda m: pyo.Constraint(expr=m.unset * m.x["sun"] <= 1),
        lambda m: pyo.Constraint(expr=m.blank + m.x["sun"] <= 1),
        lambda m: pyo.Objective(expr=m.x["sun"]),
        lambda m: pyo.SOSConstraint(var=m.x, sos=1),
        lambda m: pyo.LogicalConstraint(expr=m.truth.implies(~m.truth)),
    ],
)
def test_pyomo_parts_that_are_not_read_are_named(part):
    model, _ = in_pyomo(*PICK_TWO)
    model.unset, model.truth, model.blank = pyo.Param(mutable=True), pyo.BooleanVar(), pyo.Var()
    model.blank.fix()
    model.inner = pyo.Block()
    model.inner.odd = part(model)
    with pytest.raises(mw.InputError, match=r"inner\.odd"):
        mw.milp(model, k=2)
    model.inner.odd.deactivate()
    assert mw.milp(model, k=1)[0].weight == 53


def test_pyomo_abstract_models_and_domains_with_gaps_are_refused():
    with pytest.raises(mw.InputError, match="create_instance"):
        mw.milp(pyo.AbstractModel(), k=2)
    model, _ = in_pyomo(*PICK_TWO)
    model.x["sun"].domain = pyo.RangeSet(0, 4, 2)
    with pytest.raises(mw.InputError, match=r"x\[sun\].*gaps"):
        mw.milp(model, k=2)


def test_pulp_agrees_with_its_own_solve():
    model, read = in_pulp(*PICK_TWO)
    free, fixed = model.add_variable("free"), model.add_variable("fixed", 0, 9, "Integer")
    fixed.setInitialValue(3)
    fixed.fixValue()
    model += free + fixed >= 0.5
    model.objective += 2 * free
    before = model.toDict()
    best = mw.milp(model, k=1)[0]
    assert model.toDict() == before
    model.solve(pulp.HiGHS(msg=False))
    assert best.weight == read()[1] == 48
    model.sos1["one"] = {free: 1, fixed: 2}
    with pytest.raises(mw.InputError, match='special ordered set "one"'):
        mw.milp(model, k=1)


def test_pulp_without_an_objective_and_with_a_misspelt_category():
    model, _ = in_pulp(*PICK_TWO)
    model.objective = None
    assert len(mw.milp(model, k=9)) == 6
    model.fixObjective()
    solution = mw.milp(model, k=1)[0]
    solution.load()
    assert len(solution.values) == 4
    assert pulp.value(model.objective) == 0
    model += model.add_variable("typo", cat="binary") <= 1
    with pytest.raises(mw.InputError, match='"typo"'):
        mw.milp(model, k=1)


@pytest.fixture(params=["legacy", "v1"])
def semantics(request):
    with linopy.options as options:
        options(semantics=request.param)
        yield request.param


@pytest.mark.filterwarnings("ignore:Variable .* has absent slots")
@pytest.mark.parametrize("scaling", [1, 10])
def test_linopy_masks_and_scaling_agree_with_its_own_solve(semantics, scaling):
    model = linopy.Model(sparse=semantics == "v1")
    axes = [pd.Index(["wind", "sun"], name="kind"), pd.Index([2030, 2040], name="year")]
    mask = pd.DataFrame([[True, True], [False, True]], *axes)
    model.add_variables(name="gone")
    cap = model.add_variables(0, 8, coords=axes, name="cap", mask=mask, scaling=scaling)
    built = model.add_variables(coords=axes, name="built", binary=True, mask=mask)
    backup = model.add_variables(4, 6, name="backup", semi_continuous=True)
    model.remove_variables("gone")
    model.add_constraints(cap - 8 * built <= 0, mask=mask)
    model.add_constraints(cap.sum("kind") + backup >= pd.Series([9, 7], axes[1]))
    model.add_objective((cap * pd.Series([2, 3], axes[0])).sum() + built.sum() + 7 * backup)
    result = mw.milp(model, k=3, stretch=2, variables=["built[*"])
    assert model.status == "initialized"
    assert list(result[0].values)[:3] == ["cap[wind,2030]", "cap[wind,2040]", "cap[sun,2040]"]
    model.solve("highs", io_api="direct", output_flag=False)
    assert result[0].weight == pytest.approx(model.objective.value) == 46
    for solution in result:
        solution.load()
        assert model.objective.value == pytest.approx(solution.weight)
        assert model.objective.expression.solution.item() == pytest.approx(solution.weight)
        assert model.solution["cap"].loc["sun", 2040] == solution.values["cap[sun,2040]"]
        assert np.isnan(cap.solution.loc["sun", 2030])


def test_linopy_names_follow_the_coordinates():
    model = linopy.Model()
    hours = pd.date_range("2030-01-01", periods=2, freq="h", name="hour")
    sites = pd.Index(["New York", "Bonn"], name="site")
    on = model.add_variables(coords=[sites, hours], name="on", binary=True)
    gains = pd.DataFrame([[-1, -2], [3, -4]], hours, sites)
    model.add_objective((on * gains).sum(), sense="max")
    assert mw.milp(model, k=1)[0].edges == ["on[New York,2030-01-01 01:00:00]"]


def test_linopy_parts_that_are_not_read_are_named():
    def refused(change, words):
        model, _ = in_linopy(*PICK_TWO)
        change(model, model.add_variables(0, 1, coords=[pd.RangeIndex(2, name="i")], name="y"))
        with pytest.raises(mw.InputError, match=words):
            mw.milp(model, k=2)

    refused(lambda m, y: m.add_objective((y * y).sum(), overwrite=True), "quadratic")
    refused(lambda m, y: m.add_sos_constraints(y, 1, "i"), 'ordered set on "y"')
    refused(
        lambda m, y: m.add_indicator_constraints(m.variables["x"], 1, y.sum() <= 0, name="if"),
        'indicator constraint "if"',
    )
