"""One batch, from its keywords to a table or a file. The function and the command both use it."""

import hashlib
import math
import os
import socket
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import InitVar, dataclass
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from uuid import uuid4

import numpy as np
import polars as pl

from manyways.arrays import Array
from manyways.batch.answers import find_ends
from manyways.batch.demand import demand_of
from manyways.batch.journal import Assemble, Parts, earlier_layout, journal_path, open_journal
from manyways.batch.load_files import check_loads_name, check_loads_subject, write_loads
from manyways.batch.loads import Loads, scale_for
from manyways.batch.queries import Queries
from manyways.batch.rows import FORMAT, IN_MEMORY, LAYERS, Layout, kind_of
from manyways.batch.scheduling import Workers, on_threads, parts_in_order
from manyways.batch.solver import PairSolver
from manyways.engine.core.options import require_flag, require_integer
from manyways.errors import InputError, listed, warn
from manyways.extras import require_extra
from manyways.graph.network import Network
from manyways.io.atomic import require_writable
from manyways.results.files.json_file import dumps
from manyways.results.files.layers import lines_of, require_layer, write_layer
from manyways.results.shares import Logit

_MOST_THREADS = 1024
# Each piece opens the file anew, and the points of its lines are in memory at once.
_PIECE_BYTES = 4 << 20


class Tally(NamedTuple):
    total: int
    done: int
    failed: int
    resumed: int  # how many were done before this run
    demand: float | None = None  # all of it, once it is loaded
    unrouted: float = 0.0

    @property
    def loaded(self) -> str:
        """What became of the demand, in a sentence."""
        if not self.unrouted:
            return f"All demand, {self.demand:,.10g}, found a route."
        return f"Of a demand of {self.demand:,.10g}, {self.unrouted:,.10g} found no route."


Report: TypeAlias = Callable[[Tally], None]


@dataclass
class BatchOptions:
    """The keywords that need no graph. They are checked first, as reading one may take long."""

    threads: int | None
    client: Any
    output: Path | None
    loads: Sequence[Path]
    inputs: InitVar[Iterable[Path]]  # the files that are read, which no output may replace
    shares: InitVar[bool]
    theta: InitVar[float]
    beta: InitVar[float]

    def __post_init__(
        self, inputs: Iterable[Path], shares: bool, theta: float, beta: float
    ) -> None:
        if self.threads is not None:
            require_integer("threads", self.threads, 1, _MOST_THREADS)
        if self.client is not None:
            if self.threads is not None:
                raise InputError("On Dask, each worker has its own threads; leave out threads=.")
            require_extra("distributed", "dask", "A batch on a cluster")
        inputs, output = [Path(os.path.expanduser(path)) for path in inputs], self.output
        if output is not None:
            require_writable(output, inputs)
            kind_of(output)
            require_writable(journal_path(output), inputs)
        for path in self.loads:
            require_writable(path, inputs)
            check_loads_name(path)
            if output is not None and os.path.realpath(path) == os.path.realpath(output):
                raise InputError(f"{path} is to hold the rows; choose another name for the loads.")
        logit = Logit(theta, beta)
        self.logit = logit if require_flag("shares", shares) or self.loads else None
        if self.logit is None and logit != Logit(1, 1):
            raise InputError("theta and beta shape the shares; add shares=True, or leave them out.")


@dataclass(frozen=True)
class Batch:
    options: BatchOptions
    solver: PairSolver
    queries: Queries
    network: Network  # with all its columns, which the solver's lacks

    def collect(self) -> tuple[pl.DataFrame, Tally]:
        layout, loads = self._layout(IN_MEMORY), self._no_loads()
        tables, failed, count = [pl.DataFrame(schema=layout.schema)], 0, self.queries.count
        with self._workers(layout, uuid4().hex) as workers:
            for part in parts_in_order(workers, self.queries, 0, lambda: None):
                tables += [] if part.table is None else [part.table]
                failed += part.failed
                if loads is not None and part.flows is not None:
                    loads.add(part.flows)
        return pl.concat(tables), self._deliver(loads, layout, Tally(count, count, failed, 0))

    def write(self, output: Path, resume: bool, report: Report = lambda _: None) -> Tally:
        layout, loads = self._layout(kind_of(output)), self._no_loads()
        plain = Layout(layout.kind, layout.integer_nodes, layout.integer_ids)
        # A journal from before the columns after `format` existed goes on without them.
        may_be_plain = resume and layout != plain and layout.adds_only_unasked
        if may_be_plain and earlier_layout(output) == self._described(plain):
            added = listed(name for name in layout.schema if name not in plain.schema)
            warn(f"The run for {output} began without the columns {added}, and stays without.")
            layout = plain
        assemble: Assemble = layout.assemble
        if layout.kind in LAYERS:
            require_layer(output, self.network)
            assemble = partial(self._write_layer, layout)
        header = self.solver.fingerprints() | {
            "queries": self.queries.fingerprint(),
            "layout": self._described(layout),
            "version": version("manyways"),  # For people: any later version may resume it.
        }
        with open_journal(output, header, resume, loads) as journal:
            resumed = journal.done

            def tally() -> Tally:
                return Tally(self.queries.count, journal.done, journal.failed, resumed)

            if journal.done < self.queries.count:
                # A resumed run has the same name, and so replaces the graph that a killed one left.
                place = os.fsencode(f"{socket.gethostname()} {journal_path(output)}")
                with self._workers(layout, hashlib.sha256(place).hexdigest()) as workers:
                    parts = parts_in_order(workers, self.queries, resumed, lambda: report(tally()))
                    for part in parts:
                        journal.append(part)
                        report(tally())
            if not journal.finished:
                journal.finish(assemble)
            return self._deliver(loads, layout, tally())

    @cached_property
    def _demand(self) -> float:
        return math.fsum(demand_of(self.queries.extras, self.queries.count))

    def _layout(self, kind: str) -> Layout:
        stops = len(self.solver.keywords.get("via") or ())
        return Layout(
            kind,
            self.solver.integer_nodes,
            self.queries.integer_ids,
            tuple(self.queries.extras.schema.items()),
            self.network.labels.names is not None,
            self.options.logit,
            scale_for(self._demand, stops) if self.options.loads else None,
        )

    def _described(self, layout: Layout) -> str:
        """All that decides the further columns and the loads, for the journal's header."""
        words: list[Any] = [FORMAT, layout.kind, *["names"] * layout.names]
        if layout.logit is not None:
            words += ["shares", layout.logit.theta, layout.logit.beta]
        if layout.scale is not None:
            words += ["loads", layout.scale.exponent]
        if layout.extras:
            digest = hashlib.sha256()
            for column in self.queries.extras:
                digest.update(dumps(column.name).encode())
                if column.dtype.is_float():
                    digest.update(column.fill_null(np.inf).to_numpy().tobytes())
                else:
                    digest.update(dumps(column.to_list()).encode())
            words.append(digest.hexdigest())
        return " ".join(map(str, words))

    def _no_loads(self) -> Loads | None:
        """Loads to add to, once it is known that they can be written."""
        if not self.options.loads:
            return None
        for path in self.options.loads:
            check_loads_subject(path, self.network)
        if "demand" not in self.queries.extras.columns:
            warn(
                "The queries have no demand, so each pair counts as one trip; if a column holds "
                "it, name that with demand=NAME (--demand)."
            )
        return Loads(self.network.num_edges)

    def _deliver(self, loads: Loads | None, layout: Layout, tally: Tally) -> Tally:
        """Write the loads, and add to the tally what became of the demand."""
        if loads is None or layout.scale is None:
            return tally
        trips = layout.scale.trips(loads.units)
        tally = tally._replace(demand=self._demand, unrouted=float(trips[-1]))
        for path in self.options.loads:
            write_loads(path, self.network, trips[:-1], layout.integer_nodes, tally.loaded)
        return tally

    def _workers(self, layout: Layout, name: str) -> AbstractContextManager[Workers]:
        if self.options.client is None:
            return on_threads(self.solver, layout, self.options.threads)
        from manyways.batch.cluster import on_cluster

        return on_cluster(self.solver, layout, self.options.client, f"manyways-{name}")

    def _write_layer(self, layout: Layout, parts: Parts, path: Path) -> None:
        """A row without a route has no line."""
        network = self.network
        ids = network.user_ids(np.arange(network.num_edges))

        def lines(rows: pl.DataFrame) -> Array:
            if rows.is_empty():
                return np.empty(0, object)
            numbers = rows["query"].to_numpy()
            chunk = self.queries.chunk(int(numbers[0]), int(numbers[-1] - numbers[0]) + 1)
            starts = find_ends(chunk, network)[0].nodes[numbers - numbers[0]]
            counts = rows["edge_ids"].list.len().fill_null(0)
            walked = rows["edge_ids"].filter(counts > 0).explode().drop_nulls().to_numpy()
            # Of the two arcs with one id either will do, as a line follows its walk.
            return lines_of(network, ids.searchsorted(walked), counts.to_numpy(), starts)

        pieces = _pieces(layout.frames(parts()))
        write_layer(path, ((rows, lines(rows)) for rows in pieces), network, self.solver.problem)


def _pieces(frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    held: list[pl.DataFrame] = []
    size = 0
    for frame in frames:
        if size > _PIECE_BYTES:
            yield pl.concat(held)
            held, size = [], 0
        held.append(frame)
        size += int(frame.estimated_size())
    yield pl.concat(held)
