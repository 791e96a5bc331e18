"""Mixed-integer models, beside plain insertion, the k best solutions and Pyomo's alternatives."""

from importlib.util import find_spec
from itertools import combinations
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

import manyways as mw
from benchmarks.data import data_file
from benchmarks.measure import timed
from benchmarks.report import Report

K, STRETCH = 5, 1.1
# The diversity that a separate implementation has reached.
REFERENCE = {"egout.mps": 164, "lseu.mps": 180}
COVER = "Covering, 2,500 binaries"
# A run with a time limit may end this much later.
LATE_SECONDS = 1


def run(report: Report) -> None:
    mw.milp([1, 1], 2, integrality=1, bounds=(0, 1), budget=1)  # Loads the kernels.
    rows = []
    for name, reference in list(REFERENCE.items())[: 1 if report.quick else None]:
        path = data_file(name)
        seconds, result = timed(mw.milp, path, K, stretch=STRETCH)
        reached = diversity(path, [np.array(list(one.values.values())) for one in result])
        rows.append((name, "manyways", seconds, reached, result.bound))
        for title, furthest in (("Plain insertion", True), (f"The {K} best", False)):
            peer_seconds, found = timed(one_by_one, path, furthest)
            rows.append((name, title, peer_seconds, diversity(path, found), "-"))
        if find_spec("pyomo"):
            peer_seconds, found = timed(pyomo_alternatives, path)
            rows.append((name, "Pyomo, hamming", peer_seconds, diversity(path, found), "-"))
        report.at_least(f"{name}, diversity", reached, reference)
        report.at_most(f"{name}, time", seconds, 30, " s")
    header = ("Model", "Method", "Seconds", "Diversity", "Bound")
    report.table(f"k = {K}, stretch {STRETCH}", header, rows)
    if not report.quick:
        hard_models(report)


def hard_models(report: Report) -> None:
    """Models on which the solves are slow, or the optimum is not proven."""
    cases: dict[str, tuple[Any, int, dict[str, Any], float]] = {
        "bell5.mps": (data_file("bell5.mps"), 5, {"stretch": 1.01}, 15),
        "gesa2.mps": (
            data_file("gesa2.mps"), 10, {"stretch": 1.05, "time_limit": 10}, 10 + LATE_SECONDS
        ),
        COVER: (covering(), 5, {"stretch": 1.05, "mip_gap": 0.03}, 20),
    }  # fmt: skip
    rows = []
    for name, (model, k, keywords, most) in cases.items():
        seconds, result = timed(mw.milp, model, k, **keywords)
        settings = ", ".join(f"{key}={value}" for key, value in {"k": k, **keywords}.items())
        rows.append((name, settings, seconds, len(result), result.diversity, result.bound))
        report.at_least(f"{name}, solutions", len(result), k)
        report.at_most(f"{name}, time", seconds, most, " s")
        if name == "bell5.mps":
            report.at_least(f"{name}, diversity", result.diversity, 116)
    header = ("Model", "Keywords", "Seconds", "Solutions", "Diversity", "Bound")
    report.table("Harder models", header, rows)


def covering() -> dict[str, Any]:
    """500 elements to cover by 2,500 sets, each with 2% of them and a cost from 1 to 100."""
    random = np.random.default_rng(0)
    matrix = csr_array((random.random((500, 2500)) < 0.02).astype(float))
    cost = random.integers(1, 101, 2500)
    return {"c": cost, "integrality": 1, "bounds": (0, 1), "constraints": (matrix, 1, np.inf)}


def pyomo_alternatives(path: Path) -> list[Any]:
    """What Pyomo's `alternative_solutions` finds with HiGHS, in its mode for distant solutions."""
    import pyomo.environ as pyo
    from pyomo.contrib.alternative_solutions import enumerate_binary_solutions

    solver, binary = loaded(path)
    lp, model = solver.getLp(), pyo.ConcreteModel()
    stored, lower, upper = lp.a_matrix_, lp.col_lower_, lp.col_upper_
    matrix = csc_array((stored.value_, stored.index_, stored.start_)).tocsr()
    model.x = pyo.Var(
        range(lp.num_col_),
        domain=lambda _, column: pyo.Binary if column in binary else pyo.Reals,
        bounds=lambda _, column: (lower[column], upper[column]),
    )

    def total(factors: Any, columns: Any) -> Any:
        return sum(float(a) * model.x[int(j)] for a, j in zip(factors, columns, strict=True))

    model.cost = pyo.Objective(expr=total(lp.col_cost_, range(lp.num_col_)))
    model.rows = pyo.ConstraintList()
    for row, (low, high) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        if (terms := matrix[[row]]).nnz:
            model.rows.add((low, total(terms.data, terms.indices), high))
    found = enumerate_binary_solutions(
        model, num_solutions=K, rel_opt_gap=STRETCH - 1, search_mode="hamming", solver="highs"
    )
    values = [one.get_variable_name_values(include_fixed=True) for one in found]
    return [np.array([one[variable.name] for variable in model.x.values()]) for one in values]


def loaded(path: Path) -> tuple[Any, Any]:
    """A solver with the model, and the columns of its integers, which are all binary."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.readModel(str(path))
    return solver, np.flatnonzero([int(kind) for kind in solver.getLp().integrality_])


def one_by_one(path: Path, furthest: bool) -> list[Any]:
    """Exclude the solutions so far, and solve for the furthest from them, or for the next best."""
    solver, binary = loaded(path)
    cost = np.array(solver.getLp().col_cost_)
    columns, found = np.arange(len(cost)), []
    for _ in range(K):
        solver.run()
        found.append(np.array(solver.getSolution().col_value))
        ones = np.rint(found[-1][binary])
        solver.addRow(-np.inf, ones.sum() - 1, len(binary), binary, 2 * ones - 1)
        if len(found) == 1:
            solver.addRow(-np.inf, STRETCH * (cost @ found[0]), len(cost), columns, cost)
        if furthest:
            nearness = np.zeros(len(cost))
            nearness[binary] = (2 * np.rint(found)[:, binary] - 1).sum(axis=0)
            solver.changeColsCost(len(cost), columns, nearness)
    return found


def diversity(path: Path, found: list[Any]) -> int:
    """The sum of all distances, once each solution is checked against the model in the file."""
    solver, binary = loaded(path)
    model = solver.getLp()
    stored = model.a_matrix_
    matrix = csc_array((stored.value_, stored.index_, stored.start_))
    lower = np.concatenate([model.row_lower_, model.col_lower_, [-np.inf]])
    upper = np.concatenate(
        [model.row_upper_, model.col_upper_, [STRETCH * (model.col_cost_ @ found[0])]]
    )
    for values in found:
        sums = np.concatenate([matrix @ values, values, [model.col_cost_ @ values]])
        fraction = np.abs(values - np.rint(values))[binary]
        if max(*(lower - sums), *(sums - upper), *fraction) > 1e-6:
            raise RuntimeError(f"{path.name}: a solution breaks a row, a bound or the limit.")
    chosen = np.rint(found)[:, binary]
    return sum(int((one != other).sum()) for one, other in combinations(chosen, 2))
