"""`python -m benchmarks.large_batch OUTPUT PAIRS`: paths on a small grid, in a new process."""

import sys

import numpy as np
import polars as pl

import manyways as mw
from benchmarks.graphs import grid

SIDE = 6


def main(output: str, count: int) -> None:
    """Write the rows, and check that every pair has an answer."""
    nodes, random = SIDE * SIDE, np.random.default_rng(0)
    sources = random.integers(nodes, size=count)
    targets = (sources + random.integers(1, nodes, size=count)) % nodes
    pairs = pl.DataFrame({"from": sources, "to": targets})
    mw.batch(grid(SIDE).graph, pairs, 2, problem="paths", distinct=False, output=output, threads=2)
    answered = pl.scan_parquet(output).select(pl.col("weight").count()).collect().item()
    if answered != 2 * count:
        raise RuntimeError(f"{count:,} pairs got {answered:,} paths.")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
