"""Dispersion where specialists have their own tools: MDPLIB, and chemical fingerprints."""

import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from statistics import median
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

import manyways as mw
from benchmarks.data import data_file
from benchmarks.report import Report
from manyways.arrays import Flags

BEST_KNOWN = 779_963.69
COMPOUNDS, BITS, PICKS = 50_000, 2_048, 100


def processor_seconds(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    answer = call()
    return time.process_time() - start, answer


def maximum_diversity(report: Report) -> None:
    one, other, distance = np.loadtxt(data_file("MDG-b_2.txt.gz"), skiprows=1).T
    matrix = np.zeros((500, 500))
    matrix[one.astype(int), other.astype(int)] = distance
    matrix += matrix.T
    mw.disperse(matrix[:60, :60], 20, metric="precomputed")  # Loads the kernels.
    rows = []
    for seed in range(2 if report.quick else 5):
        call = partial(mw.disperse, matrix, 50, metric="precomputed", seed=seed)
        seconds, result = processor_seconds(call)
        picks = [point.index for point in result]
        total = float(matrix[np.ix_(picks, picks)].sum()) / 2
        rows.append((str(seed), seconds, total, 100 * total / BEST_KNOWN))
    report.table("50 of the 500 points of MDG-b_2", ("Seed", "Seconds", "Sum", "% of best"), rows)
    report.at_least("MDG-b_2, worst share of the best known", min(r[3] for r in rows), 99.8, "%")
    report.at_most("MDG-b_2, longest time", max(row[1] for row in rows), 5, " s")


def fingerprints(families: int) -> Flags:
    """Each draws 200 bits evenly, or with `families` 30 with its family and 20 of its own."""
    random, rows = np.random.default_rng(0), np.arange(COMPOUNDS)[:, None]
    # As with real fragments, a few bits are common and most are rare.
    share = 1 / np.arange(5, BITS + 5) if families else np.ones(BITS)
    ones = random.choice(BITS, (COMPOUNDS, 50), p=share / share.sum())
    if families:
        ones[:, :30] = ones[random.integers(families, size=COMPOUNDS), :30]
    else:
        ones = np.hstack([ones, random.integers(BITS, size=(COMPOUNDS, 150))])
    bits = np.zeros((COMPOUNDS, BITS), dtype=np.bool_)
    bits[rows, ones] = True
    return bits


def pickers(bits: Flags) -> dict[str, Callable[[int], list[int]]]:
    def ours(seed: int) -> list[int]:
        result = mw.disperse(bits, PICKS, metric="jaccard", objective="min", quick=True, seed=seed)
        return [point.index for point in result]

    if find_spec("rdkit") is None:
        return {"manyways": ours}
    from rdkit import DataStructs, SimDivFilters

    def converted() -> list[Any]:
        packed = np.packbits(bits, axis=1, bitorder="little")
        return [DataStructs.CreateFromBinaryText(row.tobytes()) for row in packed]

    def peer(seed: int, ready: list[Any] | None = None) -> list[int]:
        picker = SimDivFilters.MaxMinPicker()
        return list(picker.LazyBitVectorPick(ready or converted(), COMPOUNDS, PICKS, seed=seed))

    return {
        "manyways": ours,
        "RDKit": peer,
        "RDKit on ready vectors": partial(peer, ready=converted()),
    }


def compounds(report: Report) -> None:
    mw.disperse(np.eye(9), 3, metric="jaccard", objective="min", quick=True)  # Loads the kernels.
    rows = []
    for kind, families in (("Uniform", 0), ("Families", 2_000)):
        bits, figures = fingerprints(families), {}
        calls = pickers(bits)
        turns = [[processor_seconds(partial(c, seed)) for c in calls.values()] for seed in range(5)]
        for name, runs in zip(calls, zip(*turns, strict=True), strict=True):
            least = [float(pdist(bits[picks], "jaccard").min()) for _, picks in runs]
            figures[name] = median(seconds for seconds, _ in runs), median(least)
            distances = (f"{value:.4f}" for value in (min(least), median(least), max(least)))
            rows.append((f"{kind}, {name}", figures[name][0], *distances))
        seconds, distance = figures.pop("manyways")
        report.at_most(f"{kind} fingerprints, time", seconds, 1, " s")
        for name, (other_seconds, _) in figures.items():
            report.at_most(f"{kind}, time over that of {name}", seconds / other_seconds, 1)
        if figures:
            report.at_least(f"{kind}, distance over RDKit's", distance / figures["RDKit"][1], 1)
    header = ("Picker", "Seconds", "Closest pair, worst", "Median", "Best")
    report.table(f"{PICKS} of {COMPOUNDS:,} fingerprints of {BITS:,} bits", header, rows)
