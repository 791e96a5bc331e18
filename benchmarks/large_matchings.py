"""`python -m benchmarks.large_matchings OUTPUT EDGES`: a bipartite graph in a new process."""

import json
import sys
from pathlib import Path

import numpy as np

import manyways as mw
from benchmarks.measure import timed
from manyways.arrays import Ints

K = 10
DEGREE = 10


def verify(result: mw.Result, tails: Ints, heads: Ints, k: int, size: int | None = None) -> None:
    """Check that there are k matchings, of the size, with the diversity that is claimed."""
    uses = np.zeros(len(tails), dtype=np.int64)
    for matching in result:
        ids = matching.edge_ids
        if len(np.union1d(tails[ids], heads[ids])) != 2 * len(ids) or size not in (None, len(ids)):
            raise RuntimeError("A solution is no matching of the right size.")
        uses[ids] += 1
    if len(result) != k or (uses * (k - uses)).sum() != result.value:
        raise RuntimeError("The number of matchings or their diversity is wrong.")


def main(output: str, edges: int) -> None:
    """Write the seconds of the call, its value and its bound."""
    side = edges // DEGREE
    tails, heads = np.random.default_rng(0).integers(side, size=(2, edges))
    heads += side
    seconds, result = timed(mw.matchings, mw.Graph.from_edges(tails, heads), K)
    verify(result, tails, heads, K, int(result.best_weight))
    Path(output).write_text(json.dumps([seconds, result.value, result.bound]))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
