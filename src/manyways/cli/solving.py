"""The steps that all solver commands share: check the output, read, solve, write, print."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

import manyways as mw
from manyways.cli import INTERRUPTED, terminal
from manyways.cli.flags import Output, Reading, Search, Weighting
from manyways.cli.interrupt import interruptible
from manyways.cli.progress import Progress
from manyways.cli.report import Sketch, show_result
from manyways.cli.startup import load_kernels_directly
from manyways.engine.clock import watched
from manyways.graph.graph import network_of
from manyways.io.result_json import write_json
from manyways.io.write import check_output, write_result
from manyways.kernels.jit import on_first_compile


class Job:
    """One run of a solver command. Creating it refuses an output file that cannot be written."""

    def __init__(self, output: Output, *inputs: Path) -> None:
        self.output = output
        self.progress = Progress()
        self.keywords: dict[str, Any] = {}
        if output.output is not None:
            check_output(output.output, inputs)

    def solve(
        self, solver: Callable[..., mw.Result], search: Search, *arguments: Any, **keywords: Any
    ) -> mw.Result:
        """Call the solver, with the flags as its keywords."""
        load_kernels_directly()
        on_first_compile(self.progress.announce_compiling)
        self.keywords = {**self.keywords, **asdict(search), **keywords}
        try:
            with watched(self.progress), interruptible(self.progress):
                return solver(*arguments, **self.keywords)
        finally:
            terminal.status("")

    def deliver(self, result: mw.Result, noun: str, sketch: Sketch) -> None:
        """Write and print the result. The file comes first, so a closed pipe cannot lose it."""
        if self.output.output is not None:
            write_result(result, self.output.output)
        if self.output.json:
            with terminal.standard_output() as stream:
                write_json(result, stream)
        else:
            show_result(result, noun, sketch, self.keywords)
        for note in result.notes:
            terminal.tell(f"Note: {note}")
        if self.output.output is not None:
            terminal.tell(f"Wrote {self.output.output}")
        if self.progress.interrupted:
            raise typer.Exit(INTERRUPTED)


class GraphJob(Job):
    """A job whose input is a graph."""

    def __init__(self, reading: Reading, weighting: Weighting, output: Output) -> None:
        super().__init__(output, reading.file)
        self.graph = reading.read()
        self.keywords = {name: self._weight(text) for name, text in asdict(weighting).items()}

    def node(self, text: str) -> Any:
        """The label of the node that the user typed."""
        return network_of(self.graph).labels.typed(text)

    def _weight(self, text: str | None) -> str | float | None:
        """A column's name stays a name even if it looks like a number."""
        if text is not None and text not in self.graph.columns:
            for kind in (int, float):
                try:
                    return kind(text)
                except ValueError:
                    continue
        return text
