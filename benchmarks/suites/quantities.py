"""Quantities of an energy model, beside the usual search in random directions."""

import time
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array
from scipy.spatial.distance import cdist

import manyways as mw
from benchmarks.data import data_file
from benchmarks.report import Report

KINDS = ("wind", "solar", "gas", "nuclear", "battery", "line")
QUANTITIES = {kind: f"*_p_nom({kind}_*" for kind in KINDS}
# By stretch and k: the diversity that a separate implementation has reached.
REFERENCE = {(1.05, 5): 23.82, (1.1, 10): 101.3}
DIRECTIONS = 52


def run(report: Report) -> None:
    path, rows = data_file("energy.mps.gz"), []
    mw.milp([1, 1], 2, quantities={"first": "x0"}, budget=1)  # Loads the modules.
    for (stretch, k), reference in list(REFERENCE.items())[: 1 if report.quick else None]:
        case, start = f"Stretch {stretch}, k = {k}", time.process_time()
        result = mw.milp(path, k, quantities=QUANTITIES, stretch=stretch)
        seconds = time.process_time() - start
        widths = np.array([high - low for low, high in result.ranges.values()])
        reached = diversity(checked_points(path, result, stretch) / widths)
        rows.append((case, "manyways", seconds, f"{reached:.2f}", f"{result.bound:.2f}"))
        start = time.process_time()
        value = diversity(chosen(random_points(path, stretch, widths) / widths, k))
        peer = time.process_time() - start
        rows.append((case, "Random directions", peer, f"{value:.2f}", "-"))
        report.at_most(f"{case}, time over that of random directions", seconds / peer, 1)
        digits = len(str(reference).partition(".")[2])
        report.at_least(
            f"{case}, diversity, rounded as the target", round(reached, digits), reference
        )
        report.at_most(f"{case}, gap", 100 * result.gap, 35, "%")
    header = ("Case", "Method", "Processor seconds", "Diversity", "Bound")
    report.table(f"Six quantities of energy.mps.gz; {DIRECTIONS} random directions", header, rows)


def loaded(path: Path) -> tuple[Any, Any]:
    """A solver that has found the optimum, and the coefficients of the quantities."""
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    names = solver.getLp().col_names_
    terms = [[fnmatchcase(name, pattern) for name in names] for pattern in QUANTITIES.values()]
    return solver, np.array(terms, dtype=np.float64)


def random_points(path: Path, stretch: float, widths: Any) -> Any:
    """The quantities of the optimum, and of the furthest solution in each direction."""
    solver, terms = loaded(path)
    cost, found = np.array(solver.getLp().col_cost_), [solver.getSolution().col_value]
    columns = np.arange(len(cost))
    solver.addRow(-np.inf, stretch * (cost @ found[0]), len(cost), columns, cost)
    for direction in np.random.default_rng(0).normal(size=(DIRECTIONS, len(terms))):
        solver.changeColsCost(len(cost), columns, direction * widths.max() / widths @ terms)
        solver.clearSolver()  # From the last basis, these solves take twice as long.
        solver.run()
        found.append(solver.getSolution().col_value)
    return np.array(found) @ terms.T


def chosen(points: Any, k: int) -> Any:
    """The first point, and others by furthest insertion and swaps."""
    distances, members = cdist(points, points, "cityblock"), [0]
    for turn in range(6 * (k - 1)):
        if turn >= k - 1:
            del members[1]
        gains = distances[members].sum(axis=0)
        gains[members] = -1
        members.append(int(gains.argmax()))
    return points[members]


def checked_points(path: Path, result: mw.Result, stretch: float) -> Any:
    """The quantities of the solutions, once each is checked against the model in the file."""
    solver, terms = loaded(path)
    model, best = solver.getLp(), solver.getObjectiveValue()
    matrix = csc_array((model.a_matrix_.value_, model.a_matrix_.index_, model.a_matrix_.start_))
    found = np.array([[one.values[name] for name in model.col_names_] for one in result])
    lower = np.concatenate([model.row_lower_, model.col_lower_, [-np.inf]])
    for place, values in enumerate(found):
        upper = np.concatenate([model.row_upper_, model.col_upper_, [stretch if place else 1]])
        sums = np.concatenate([matrix @ values, values, [model.col_cost_ @ values / best]])
        if max(*(lower - sums), *(sums - upper)) > 1e-6:
            raise RuntimeError(f"{path.name}: a solution breaks a row, a bound or the limit.")
    return found @ terms.T


def diversity(points: Any) -> float:
    return float(sum(np.abs(one - other).sum() for one, other in combinations(points, 2)))
