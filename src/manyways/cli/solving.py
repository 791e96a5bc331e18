"""The steps that all solver commands share: check the output, read, solve, write, print."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import typer

import manyways as mw
from manyways.arrays import Flags, Ints
from manyways.cli import INTERRUPTED, flags, load_kernels_directly, terminal
from manyways.cli.interrupt import interruptible
from manyways.cli.progress import Progress
from manyways.cli.rules import ruled
from manyways.cli.tables import graphs, matrices, models
from manyways.cli.tables.overview import convention_note, index_subject
from manyways.cli.tables.report import Call
from manyways.engine.core.clock import watched
from manyways.errors import InputError, listed, quoted
from manyways.graph import reshape
from manyways.graph.columns.weights import edge_weights
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.graph.snap import snapper
from manyways.kernels.jit import on_first_compile
from manyways.results.files import write
from manyways.results.files.csv_file import Columns, chosen_columns
from manyways.results.files.json_file import write_json
from manyways.results.metadata import Shape
from manyways.results.outcome import metadata_of
from manyways.words import counted, typed_number

_Solver = Callable[..., mw.Result]
TABLES: dict[Shape, Callable[[mw.Result, Call], None]] = {
    Shape.WALK: graphs.show_walks,
    Shape.EDGES: graphs.show_sets,
    Shape.CUT: graphs.show_cuts,
    Shape.PAIRS: matrices.show_assignments,
    Shape.POINTS: matrices.show_points,
    Shape.VARIABLES: models.show_variables,
    Shape.AMOUNTS: models.show_amounts,
    Shape.ELEMENTS: graphs.show_sets,
}


class Job:
    """One run of a solver command. Creating it refuses an output file that cannot be written."""

    def __init__(self, output: flags.Output, *inputs: Path) -> None:
        self.output = output
        self.subject = inputs[0].name if inputs else ""
        self.progress = Progress()
        self.keywords: dict[str, Any] = {}
        self.columns: Columns = {}
        self.points: dict[Any, str] = {}
        self._notes: list[str] = []
        if output.output is not None:
            write.check_output(output.output, inputs)

    def note(self, text: str) -> None:
        """Say at once what was done to the input, and keep it for the result's notes."""
        terminal.note(text)
        self._notes.append(text)

    def solve(self, solver: _Solver, search: flags.Search, *inputs: Any, **keywords: Any) -> None:
        """Call the solver, with the flags as its keywords, and write and print its result."""
        if self.output.output is not None:
            write.check_subject(self.output.output, inputs[0])
        if isinstance(self.output, flags.GraphOutput) and self.output.edge_columns is not None:
            self._choose_columns(network_of(inputs[0]), self.output.edge_columns)
        load_kernels_directly()
        on_first_compile(self.progress.announce_compiling)
        self.keywords = {**self.keywords, **flags.given(search), **keywords}
        try:
            with watched(self.progress), interruptible(self.progress):
                result = solver(*inputs, **self.keywords)
        finally:
            terminal.status("")
        self._deliver(result)

    def _choose_columns(self, network: Network, text: str) -> None:
        """Read --edge-columns. A column's exact name wins over a list and over "all"."""
        if not self.output.json:
            if self.output.output is None:
                raise InputError("--edge-columns is for JSON and CSV; add --json or -o FILE.")
            write.require_columns_fit(self.output.output)
        names = [text] if text in network.columns else [*map(str.strip, text.split(","))]
        is_all = text == "all" and text not in network.columns
        self.columns = chosen_columns(network, is_all or names)

    def _deliver(self, result: mw.Result) -> None:
        """Write and print the result. The file comes first, so a closed pipe cannot lose it."""
        noted = replace(result, notes=(*self._notes, *result.notes))
        if self.output.output is not None:
            write.write_result(noted, self.output.output, self.columns)
        if self.output.json:
            with terminal.standard_output() as stream:
                write_json(noted, stream, self.columns)
        else:
            call = Call(self.subject, self.keywords, self.points)
            TABLES[metadata_of(result).shape](result, call)
        for note in result.notes:
            terminal.note(note)
        if self.output.output is not None:
            terminal.tell(f"Wrote {self.output.output}")
        if self.progress.interrupted:
            raise typer.Exit(INTERRUPTED)


class GraphJob(Job):
    """A job whose input is a graph. Whatever it drops, edges keep their positions in the file."""

    def __init__(
        self,
        reading: flags.Reading,
        weighting: flags.Weighting,
        output: flags.Output,
        undirected: bool = False,
        scores: bool = False,
        rules: flags.RoadRules = flags.NO_RULES,
    ) -> None:
        """`undirected` is for a solver that takes no directed graph, `scores` for a maximiser."""
        super().__init__(output, *filter(None, (reading.file, reading.nodes)), *rules.files)
        # `read_graph` would pair arcs by the default weight, and number the edges anew.
        self.graph = reading.read()
        undirected |= reading.directed is False
        if (convention := convention_note(network_of(self.graph))) is not None:
            self.note(convention)
        self._was_prepared = network_of(self.graph).index is not None
        self.graph = ruled(self.graph, rules, reading.without)
        self._rules_cost_index = self._was_prepared and network_of(self.graph).index is None
        self.keywords = {name: self._weight(text) for name, text in asdict(weighting).items()}
        if undirected and self.graph.directed:
            self._drop_directions(scores)

    def _drop_directions(self, scores: bool) -> None:
        arcs = network_of(self.graph)
        weights = edge_weights(arcs, self.keywords["weight"]).values
        self.graph = mw.Graph(reshape.undirected(arcs, -weights if scores else weights))
        self.note(reshape.pairing_note(arcs, self.graph.num_edges, scores))

    def note_unused_index(self) -> None:
        """Say so if the file is prepared, but not for this query."""
        network = network_of(self.graph)
        if network.index is not None:
            lengths = edge_weights(network, self.keywords["weight"]).values
            if not np.array_equal(lengths, network.index.lengths):
                self.note(
                    f"{network.name} is prepared for {index_subject(network)}, so its index is "
                    "not used; give the same --weight here and to manyways prepare."
                )
        elif self._rules_cost_index:
            self.note(
                f"{network.name} was prepared with other edges or zones, so its index is not "
                "used; give --without and --zones to manyways prepare."
            )
        elif self._was_prepared:
            self.note(
                f"{network.name} was prepared as a directed graph, so its index is not used; "
                "prepare it again with --undirected."
            )

    def require_directed(self) -> None:
        """Refuse an undirected graph, whose directions only the user can choose."""
        if not self.graph.directed:
            raise InputError(
                f"{network_of(self.graph).name} was read as undirected, and this command needs "
                "arcs; give --directed. Each row is then an arc, or two opposite ones if the file "
                "says that it is undirected."
            )

    def keep_largest_component(self, infinity_closes: bool = True, **ends: Any) -> None:
        """Drop all but the component with the most nodes, which must hold the `ends`, by role.

        An infinite capacity closes no edge.
        """
        component = reshape.components(self.graph.num_nodes, *self._ends(infinity_closes))
        largest = np.bincount(component, minlength=1).argmax()
        network = network_of(self.graph)
        for role, label in ends.items():
            if component[network.node(label, role)] != largest:
                raise InputError(
                    f"The {role} {quoted(label)} lies outside the largest component of "
                    f"{network.name}; leave out --largest-component, or choose another node."
                )
        self._keep(component == largest, "outside the largest component")

    def keep_reached(self, root: Any) -> None:
        """Drop the nodes to which no arcs lead from the node with this label."""
        network = network_of(self.graph)
        start, ends = network.node(root, "root"), self._ends(infinity_closes=True)
        kept = np.zeros(network.num_nodes, np.bool_)
        kept[reshape.reached(network.num_nodes, *ends, start)] = True
        self._keep(kept, "that the root does not reach")

    def _ends(self, infinity_closes: bool) -> tuple[Ints, Ints]:
        network = network_of(self.graph)
        if not infinity_closes:
            return network.tails, network.heads
        usable = edge_weights(network, self.keywords["weight"]).values != np.inf
        return network.tails[usable], network.heads[usable]

    def _keep(self, kept: Flags, others: str) -> None:
        if kept.all():
            return
        before, dropped = network_of(self.graph), np.flatnonzero(~kept)
        self.graph = mw.Graph(before.with_nodes(kept))
        edges = counted(before.num_edges - self.graph.num_edges, "edge")
        self.note(
            f"Dropped {counted(len(dropped), 'node')} {others} "
            f"({listed(before.labels.at(dropped[:4]), 3)}), and with that {edges}."
        )

    def node(self, text: str, infinity_closes: bool = True) -> Any:
        """The label of the node that the user typed, or of the one nearest to a typed point."""
        network = network_of(self.graph)
        point = network.labels.typed_point(text)
        if point is None:
            return network.labels.typed(text)
        if network.coordinates is None:
            first = network.labels.first(3)
            raise InputError(
                f"{quoted(text)} is not a node of {network.name}, whose nodes are {first}; if it "
                "is a point on the map, give the nodes' coordinates with --nodes."
            )
        index = snapper(network, self.keywords["weight"] if infinity_closes else 1)
        (node,), (distance,) = index.checked(np.array([point]))
        label, away = network.labels[node], index.worded(distance)
        self.note(f"The nearest usable node to {quoted(text)} is {quoted(label)}, {away} away.")
        self.points[label] = text
        return label

    def drive(self, driving: flags.Driving) -> None:
        """Add these flags to the keywords where they are given, with the stops as labels."""
        via = [self.node(text) for text in driving.via or ()]
        self.keywords |= flags.given(replace(driving, via=via or None))

    def _weight(self, text: str | None) -> str | float | None:
        """The column or the number that a flag gives. A heading wins if the text is both."""
        number = None if text in self.graph.columns else typed_number(text)
        return text if number is None else number
