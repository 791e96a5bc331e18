"""Mixed-integer models of MIPLIB, beside plain insertion and the k best solutions."""

from itertools import combinations
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

import manyways as mw
from benchmarks.data import data_file
from benchmarks.measure import timed
from benchmarks.report import Report

K, STRETCH = 5, 1.1
# The diversity that a separate implementation has reached.
REFERENCE = {"egout.mps": 164, "lseu.mps": 180}


def run(report: Report) -> None:
    mw.milp([1, 1], 2, integrality=1, bounds=(0, 1), budget=1)  # Loads the kernels.
    rows = []
    for name, reference in list(REFERENCE.items())[: 1 if report.quick else None]:
        path = data_file(name)
        seconds, result = timed(mw.milp, path, K, stretch=STRETCH)
        own = diversity(path, [np.array(list(one.values.values())) for one in result])
        rows.append((name, "manyways", seconds, own, result.bound))
        for title, furthest in (("Plain insertion", True), (f"The {K} best", False)):
            peer_seconds, found = timed(one_by_one, path, furthest)
            rows.append((name, title, peer_seconds, diversity(path, found), "-"))
        report.at_least(f"{name}, diversity", own, reference)
        report.at_most(f"{name}, time", seconds, 30, " s")
    header = ("Model", "Method", "Seconds", "Diversity", "Bound")
    report.table(f"k = {K}, stretch {STRETCH}", header, rows)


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
