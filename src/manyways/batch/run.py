"""One batch, from its checked inputs to a table or a file."""

import hashlib
import math
import os
import socket
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from uuid import uuid4

import numpy as np
import polars as pl

from manyways.batch.demand import demand_of
from manyways.batch.journal import Assemble, earlier_layout, journal_path, open_journal
from manyways.batch.load_files import check_loads_name, check_loads_subject, write_loads
from manyways.batch.loads import Loads, scale_for
from manyways.batch.queries import Queries
from manyways.batch.route_layer import write_routes
from manyways.batch.rows import FORMAT, IN_MEMORY, LAYERS, Layout, kind_of
from manyways.batch.solver import Solver
from manyways.batch.spread import Workers, on_threads, parts_in_order
from manyways.engine.core.options import require_flag, require_integer
from manyways.errors import InputError, listed
from manyways.extras import require_extra
from manyways.graph.network import Network
from manyways.input_warnings import warn
from manyways.io.atomic import require_writable
from manyways.results.files.json_file import dumps
from manyways.results.files.layers import require_layer
from manyways.results.shares import Logit

_MOST_THREADS = 1024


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


def check_destinations(output: Path | None, loads: Sequence[Path], inputs: Iterable[Path]) -> None:
    """Refuse files that cannot be written, or that would take the place of an input."""
    inputs = [Path(os.path.expanduser(path)) for path in inputs]
    if output is not None:
        require_writable(output, inputs)
        kind_of(output)
        require_writable(journal_path(output), inputs)
    for path in loads:
        require_writable(path, inputs)
        check_loads_name(path)
        if output is not None and os.path.realpath(path) == os.path.realpath(output):
            raise InputError(f"{path} is to hold the rows; choose another name for the loads.")


def checked_logit(shares: bool, theta: float, beta: float, loads: Sequence[Path]) -> Logit | None:
    """The model of shares, if they are needed."""
    logit = Logit(theta, beta)
    if require_flag("shares", shares) or loads:
        return logit
    if logit != Logit(1, 1):
        raise InputError("theta and beta shape the shares; add shares=True, or leave them out.")
    return None


def check_workers(threads: int | None, client: Any) -> None:
    if threads is not None:
        require_integer("threads", threads, 1, _MOST_THREADS)
    if client is not None:
        if threads is not None:
            raise InputError("On Dask, each worker has its own threads; leave out threads=.")
        require_extra("distributed", "dask", "A batch on a cluster")


@dataclass(frozen=True)
class Run:
    solver: Solver
    queries: Queries
    threads: int | None
    client: Any
    network: Network  # with all its columns, which the solver's lacks
    logit: Logit | None = None
    loads: Sequence[Path] = ()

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
        may_be_plain = resume and layout != plain and layout.adds_only_unasked
        if may_be_plain and earlier_layout(output) == self._described(plain):
            added = listed(name for name in layout.schema if name not in plain.schema)
            warn(f"The run for {output} began without the columns {added}, and stays without.")
            layout = plain
        assemble: Assemble = layout.assemble
        if layout.kind in LAYERS:
            require_layer(output, self.network)
            assemble = partial(
                write_routes, self.network, self.queries, layout, self.solver.problem
            )
        origin = self.solver.fingerprints() | {
            "queries": self.queries.fingerprint(),
            "layout": self._described(layout),
            "version": version("manyways"),  # Not compared: later versions resume it.
        }
        with open_journal(output, origin, resume, loads) as journal:
            resumed = journal.done

            def tally() -> Tally:
                return Tally(self.queries.count, journal.done, journal.failed, resumed)

            if journal.done < self.queries.count:
                # A resumed run has the same name, and so replaces the graph that a killed one left.
                place = os.fsencode(f"{socket.gethostname()} {journal_path(output)}")
                with self._workers(layout, hashlib.sha256(place).hexdigest()) as workers:
                    for part in parts_in_order(
                        workers, self.queries, resumed, lambda: report(tally())
                    ):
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
            self.logit,
            scale_for(self._demand, stops) if self.loads else None,
        )

    def _described(self, layout: Layout) -> str:
        """For the journal: all that decides the further columns and the loads."""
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
        if not self.loads:
            return None
        for path in self.loads:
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
        for path in self.loads:
            write_loads(path, self.network, trips[:-1], layout.integer_nodes, tally.loaded)
        return tally

    def _workers(self, layout: Layout, name: str) -> AbstractContextManager[Workers]:
        if self.client is None:
            return on_threads(self.solver, layout, self.threads)
        from manyways.batch.cluster import on_cluster

        return on_cluster(self.solver, layout, self.client, f"manyways-{name}")
