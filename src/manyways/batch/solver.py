"""A graph and the options of a batch: all that a thread or a worker needs to answer a chunk."""

import hashlib
import inspect
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from manyways.arrays import objects
from manyways.batch.answers import Answers, Gathered, find_ends, routed
from manyways.batch.columns import Columns
from manyways.batch.demand import demand_of
from manyways.batch.loads import Flows, summed
from manyways.batch.queries import Chunk
from manyways.batch.rows import IN_MEMORY, Layout, is_int64
from manyways.engine.core.clock import Clock, Stopped, Watcher, watched
from manyways.errors import (
    InputError,
    ManywaysError,
    NoSolutionError,
    issue_warnings,
    listed,
    quoted,
)
from manyways.graph.columns.weights import edge_weights
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.kernels.adjacency import rows_of
from manyways.problems.paths.api import paths, routes
from manyways.problems.paths.corridor.hierarchy import hierarchy_for
from manyways.problems.paths.corridor.trips.checks import stops_at
from manyways.problems.paths.disjoint.api import disjoint_paths
from manyways.problems.paths.plans import choose_kernel
from manyways.problems.paths.query import ROUTE_STRETCH, PathQuery, edge_data
from manyways.problems.paths.whole_graph import ManyPairs
from manyways.results.files.json_file import dumps
from manyways.results.result import Result
from manyways.results.shares import arcs_along, path_sizes

_PROBLEMS: dict[str, Any] = {"routes": routes, "paths": paths, "disjoint": disjoint_paths}
_WARMING_SECONDS = 0.5
# A chunk has at most so many queries that take a call each, or so many routes from a router.
_MOST_SINGLE, _MOST_ROUTES = 128, 20_000
# A router's chunk takes at least some tens of milliseconds, far longer than building its table.
# Work is counted as edges times routes, and starting a route counts as `_WORK_A_ROUTE` edges.
_LEAST_WORK, _WORK_A_ROUTE = 7_000_000, 1_000


class Part(NamedTuple):
    """The encoded rows of consecutive queries."""

    data: bytes
    queries: int
    failed: int
    seconds: float = 0.0
    table: pl.DataFrame | None = None  # in place of `data`, where no file is written
    flows: Flows | None = None


@dataclass(frozen=True)
class PairSolver:
    network: Network
    problem: str
    keywords: dict[str, Any]

    def solve(self, source: Any, target: Any, **changes: Any) -> Result:
        return _PROBLEMS[self.problem](self.network, source, target, **self.keywords | changes)

    def try_out(self, source: Any, target: Any, **changes: Any) -> None:
        """Solve without the stops, which may not suit these ends."""
        self.solve(source, target, **changes, **{"via": None} if "via" in self.keywords else {})

    def router(self) -> ManyPairs | None:
        """The kernel that answers a whole chunk at once, if the options allow one."""
        problem = _PROBLEMS[self.problem].__name__
        router = choose_kernel(PathQuery(problem, self.keywords | {"graph": self.network}))
        return router if router is not None and router.serves_batches else None

    def chunk_sizes(self) -> range:
        """How many queries a chunk may have."""
        if self.router() is None:
            return range(1, _MOST_SINGLE + 1)
        work = self.keywords["k"] * (self.network.num_edges + _WORK_A_ROUTE)
        most = max(1, _MOST_ROUTES // self.keywords["k"])
        return range(min(max(1, _LEAST_WORK // work), most), most + 1)

    def warm(self) -> None:
        """Load the kernels and fill the graph's caches, which every thread would do at once."""
        network = self.network
        for edge in np.flatnonzero(network.tails != network.heads)[:1]:
            if (router := self.router()) is not None:
                router.sets(network.tails[[edge]], network.heads[[edge]], Clock())
                return
            ends = network.labels[network.tails[edge]], network.labels[network.heads[edge]]
            with suppress(ManywaysError):
                self.try_out(*ends, time_limit=_WARMING_SECONDS)

    @property
    def integer_nodes(self) -> bool:
        values = self.network.labels.values
        return isinstance(values, range) or values.dtype != object or all(map(is_int64, values))

    def fingerprints(self) -> dict[str, str]:
        """Digests of all that decides the rows. An index counts, as it may settle ties."""
        network, digest = self.network, hashlib.sha256()
        indexed = hierarchy_for(network, edge_weights(network, "weight")) is not None
        digest.update(dumps([network.directed, network.zones, indexed]).encode())
        for values in (network.labels.at(np.arange(network.num_nodes)), network.labels.names):
            digest.update(dumps(values).encode())
        for ids in (network.tails, network.heads, network.user_ids(np.arange(network.num_edges))):
            digest.update(ids.tobytes())
        for name, content in self._road_parts():
            digest.update(f"{name} {len(content)}".encode() + content)
        weights = hashlib.sha256()
        for name in (name for name in network.columns if name not in ("geometry", "risks")):
            weights.update(edge_weights(network, name).values.tobytes())
        settings = {name: _canonical(value) for name, value in sorted(self.keywords.items())}
        options = repr([self.problem, settings])
        return {"graph": digest.hexdigest(), "weights": weights.hexdigest(), "options": options}

    def _road_parts(self) -> Iterator[tuple[str, bytes]]:
        """The rules that are set, and the shapes of the roads where turns are measured on them."""
        network = self.network
        arrays = network.rules._asdict()
        if (turns := arrays.pop("turns")) is not None:
            arrays |= turns._asdict()
        if self.keywords.get("turn_cost"):
            arrays |= {"coordinates": network.coordinates, "globe": np.array(network.geographic)}
        yield from ((name, array.tobytes()) for name, array in arrays.items() if array is not None)
        for name in (name for name in ("geometry", "risks") if name in network.columns):
            yield name, dumps([*map(str, network.columns[name])]).encode()

    def answer(self, chunk: Chunk, layout: Layout, watcher: Watcher) -> Part:
        """Raises `Stopped` once the watcher is interrupted: a search cut short gives no row."""
        start, network = time.monotonic(), self.network
        sources, targets, errors = find_ends(chunk, network)
        places = np.flatnonzero((sources.nodes >= 0) & (targets.nodes >= 0))
        found, singles = [], Gathered()
        with watched(watcher):
            if len(places) and (router := self.router()) is not None:
                sets = router.sets(sources.nodes[places], targets.nodes[places], Clock())
                found += [routed(router, sets, places)] if sets.count.any() else []
                places = places[sets.count == 0]
            for place in places.tolist():
                try:
                    singles.add(place, self.solve(sources.labels[place], targets.labels[place]))
                except (InputError, NoSolutionError) as error:
                    errors[place] = str(error)
                if watcher.interrupted:
                    raise Stopped
        found += [singles.answers(network)] if singles.places else []
        found, flows = self._assigned(found, chunk, layout, list(errors))
        rows = Columns(layout, network).table(chunk, (sources, targets), found, errors)
        data, table = (b"", rows) if layout.kind == IN_MEMORY else (layout.encode(rows), None)
        return Part(data, len(chunk.numbers), len(errors), time.monotonic() - start, table, flows)

    def _assigned(
        self, found: list[Answers], chunk: Chunk, layout: Layout, failed: list[int]
    ) -> tuple[list[Answers], Flows | None]:
        """The answers with their shares, and their flows, as far as the layout has these."""
        network, logit, scale = self.network, layout.logit, layout.scale
        if logit is None:
            return found, None
        lengths = edge_weights(network, "weight").values
        demand = demand_of(chunk.extras, len(chunk.numbers))
        shared, walks = [], []
        for answers in found:
            arcs = arcs_along(network, answers.edges, answers.nodes.items)
            path_size = path_sizes(lengths, answers.sizes, arcs)
            share = logit.shares(answers.sizes, answers.weight.astype(np.float64), path_size)
            shared.append(answers._replace(choice=(path_size, share)))
            if scale is not None:
                trips = share * demand[answers.places].repeat(answers.sizes)
                walks.append((arcs, scale.units(trips)))
        if scale is None:
            return shared, None
        return shared, summed(walks, int(scale.units(demand[failed]).sum()), network.num_edges)


def checked_solver(graph: Any, problem: str, k: int, given: dict[str, Any]) -> PairSolver:
    """The solver of a batch. Whatever would be wrong with every query is raised here, once."""
    if not isinstance(problem, str) or problem not in _PROBLEMS:
        raise InputError(f'problem must be "routes", "paths" or "disjoint", not {quoted(problem)}.')
    parameters = inspect.signature(_PROBLEMS[problem]).parameters.values()
    keywords = {one.name: one.default for one in parameters if one.default is not one.empty}
    for name in given.keys() - keywords.keys():
        raise InputError(f"{name} is no option of {problem}, which has {listed(keywords, 20)}.")
    keywords |= {**given, "k": k}
    if problem == "routes" and keywords["stretch"] is None and keywords["budget"] is None:
        keywords["stretch"] = ROUTE_STRETCH
    network = network_of(graph)
    if not network.num_nodes:
        raise InputError(f"There are no nodes in {network.name}; give a graph with edges.")
    spec = keywords["diversity_weight"]
    lengths, diversity_weights, risks, warnings = edge_data(
        network, keywords["weight"], spec, keywords.get("risks")
    )
    columns = {"weight": lengths.as_column()}
    if spec is not None and (diversity_weights is not lengths or problem == "disjoint"):
        columns["diversity_weight"] = diversity_weights.as_column()
    keywords |= {"diversity_weight": None} | {name: name for name in columns}
    if risks is not None:
        # Rows name no group, so numbers from 1 can stand for them, and these cause no warning.
        columns["risks"] = objects((groups + 1).tolist() for groups in rows_of(risks.of_edge))
        keywords["risks"] = "risks" if risks.names else None
    if keywords.get("turn_cost") and "geometry" in network.columns:
        columns["geometry"] = network.columns["geometry"]
    # Workers get a lean graph: the weights as plain columns, and no others. It has no file's name
    # either, which would otherwise get into the errors of the rows.
    lean = replace(network, columns=columns, keys=None, table=None, name="the graph")
    lean = lean.with_index(network.index)
    # Stops that are given as points are moved to nodes once, so that a journal holds plain labels.
    if keywords.get("via") is not None:
        stops = stops_at(lean, keywords["via"], "weight")
        keywords["via"] = [lean.labels[stop] for stop in stops] or None
    solver = PairSolver(lean, problem, keywords)
    solver.try_out(lean.labels[0], lean.labels[0])  # No rule forbids this trip.
    issue_warnings(warnings)
    return solver


def _canonical(value: Any) -> Any:
    """2, 2.0 and NumPy's 2 are the same option."""
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value
