"""`python -m benchmarks.large_trees OUTPUT KEYWORDS`: New York's trees in a new process."""

import json
import sys
from pathlib import Path

import manyways as mw
from benchmarks.data import data_file
from benchmarks.graphs import NEW_YORK
from benchmarks.measure import timed
from benchmarks.tree_peers import verify

K = 5


def main(output: str, keywords: dict) -> None:
    """Write the seconds of the call, its value, its bound and its gap."""
    small = mw.read_graph(data_file("rome99.gr"), directed=False)
    mw.spanning_trees(small, K, **keywords | {"time_limit": 1})  # Load the kernels.
    graph = mw.read_graph(data_file(NEW_YORK), directed=False)
    seconds, result = timed(mw.spanning_trees, graph, K, **keywords)
    limit = keywords.get("stretch", 1) * result.best_weight
    verify(graph, result, K, 1, keywords.get("weight"), limit)
    Path(output).write_text(json.dumps([seconds, result.value, result.bound, result.gap]))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
