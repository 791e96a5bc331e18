"""Dispersion: small sets against enumeration, and large ones beside other methods."""

import json
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.distance import pdist, squareform

import manyways as mw
from benchmarks.data import ROOT
from benchmarks.large_points import plain_insertion, value_of
from benchmarks.measure import run_python
from benchmarks.report import Report
from benchmarks.specialist_points import compounds, maximum_diversity

OBJECTIVES = ("sum", "min")
# Points, dimensions and k.
SMALL = ((20, 2, 8), (30, 5, 6), (60, 2, 4))
MILLION = (1_000_000, 10, 100)


def run(report: Report) -> None:
    small_sets(report)
    large_sets(report)
    compounds(report)
    maximum_diversity(report)


def small_sets(report: Report) -> None:
    rows, count = [], 3 if report.quick else 20
    for size, dimensions, k in SMALL:
        sets = np.array(list(combinations(range(size), k))).T.copy()
        for objective in OBJECTIVES:
            ours, plain, proven = [], [], 0
            for seed in range(count):
                points = np.random.default_rng(seed).random((size, dimensions))
                matrix = squareform(pdist(points))
                distances = [matrix[one, other] for one, other in combinations(sets, 2)]
                best = getattr(np, objective)(distances, axis=0).max()
                result = mw.disperse(points, k, objective=objective)
                proven += result.optimal
                ours.append(100 * result.value / best)
                greedy = plain_insertion(points, k, objective)
                plain.append(100 * value_of(points, greedy, objective) / best)
            name = f"{k} of {size} in {dimensions} dimensions, {objective}"
            rows.append((name, proven, min(ours), min(plain)))
    header = ("Problem", "Proven optimal", "Worst % of the optimum", "Plain insertion, worst %")
    report.table(f"Small sets, {count} of each", header, rows)
    report.at_least("Worst share of the optimum", min(row[2] for row in rows), 98, "%")


def large_sets(report: Report) -> None:
    rows = []
    for shape in [MILLION] if report.quick else [MILLION, (20_000, 3, 10_000)]:
        for objective in OBJECTIVES:
            with TemporaryDirectory() as folder:
                output = Path(folder, "figures.json")
                call = ("-m", "benchmarks.large_points", output, *shape, objective)
                usage = run_python(*call, PYTHONPATH=str(ROOT))
                seconds, *figures = json.loads(output.read_text())
            name = f"{shape[2]:,} of {shape[0]:,} in {shape[1]} dimensions, {objective}"
            rows.append((name, usage.megabytes, seconds, *figures))
            if shape == MILLION:
                report.at_most(f"{name}, time", seconds, 10, " s")
                report.at_most(f"{name}, peak memory", usage.megabytes, 1000, " MB")
    header = ("Problem", "Peak MB", "Seconds", "Value", "Bound", "Plain seconds", "Plain value")
    report.table("Large sets", header, rows)
