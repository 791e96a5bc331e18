"""What the table says about cuts."""

from collections.abc import Sequence
from copy import copy

from manyways.cli.tables.edge_sets import EdgeSets
from manyways.cli.tables.report import Call, node_namer, show_result
from manyways.cli.terminal import counted
from manyways.results.outcome import metadata_of
from manyways.results.result import Result
from manyways.results.sentences import in_common
from manyways.results.solution import Solution

_MOST_NODES = 4


def show_cuts(result: Result, call: Call) -> None:
    """Show each cut's edges, and its side: the source's if it lies between two marked nodes."""
    sets, name = EdgeSets(result), node_namer(result)

    def edges(shown: Sequence[Solution]) -> list[str]:
        return [sets.rarest(cut) or "(empty)" for cut in shown]

    def side(cut: Solution) -> str:
        nodes = copy(cut).nodes  # It keeps its labels once asked, and they may be millions.
        first = [*map(name, nodes[:_MOST_NODES]), *["..."] * (len(nodes) > _MOST_NODES)]
        return f"{counted(len(nodes), 'node')}: {', '.join(first)}"

    title = "Source's side" if metadata_of(result).marks else "Smaller side"
    sketches = {"Cut": edges, title: lambda shown: [side(cut) for cut in shown]}
    show_result(result, call, sketches, in_common(result))
