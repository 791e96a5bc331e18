"""`python -m benchmarks.large_points OUTPUT N DIMENSIONS K OBJECTIVE`: points in a new process."""

import json
import math
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist, pdist

import manyways as mw
from benchmarks.measure import timed
from manyways.arrays import Floats


def value_of(points: Floats, rows: list[int], objective: str) -> float:
    return float(getattr(np, objective)(pdist(points[rows])))


def plain_insertion(points: Floats, k: int, objective: str) -> list[int]:
    """The textbook loop, from the first point."""
    join = np.add if objective == "sum" else np.minimum
    rows, gains = [0], cdist(points[:1], points)[0]
    while len(rows) < k:
        gains[rows[-1]] = -np.inf
        rows.append(int(gains.argmax()))
        join(gains, cdist(points[rows[-1:]], points)[0], out=gains)
    return rows


def main(output: str, size: int, dimensions: int, k: int, objective: str) -> None:
    """Write the seconds, value and bound of the call, and the seconds and value of the peer."""
    points = np.random.default_rng(0).random((size, dimensions))
    seconds, result = timed(mw.disperse, points, k, objective=objective)
    rows = sorted({point.index for point in result})
    if len(rows) != k or not math.isclose(value_of(points, rows, objective), result.value):
        raise RuntimeError("The number of points or their value is wrong.")
    peer_seconds, rows = timed(plain_insertion, points, k, objective)
    figures = [seconds, result.value, result.bound, peer_seconds, value_of(points, rows, objective)]
    Path(output).write_text(json.dumps(figures))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:5]), sys.argv[5])
