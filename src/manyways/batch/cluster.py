"""Answers a batch's chunks on a Dask cluster. Import it only once Dask is known to exist."""

import re
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from importlib.metadata import version
from typing import Any
from uuid import uuid4

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from distributed.comm.core import CommClosedError

from manyways.batch.queries import Chunk
from manyways.batch.rows import Layout
from manyways.batch.scheduling import Workers
from manyways.batch.solver import PairSolver, Part
from manyways.engine.core.clock import Watcher
from manyways.errors import InputError, ManywaysError, quoted

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2
_VERSION = version("manyways")
_INSTALL = f"install manyways {_VERSION} with the extra dask on the scheduler and on every worker."


class ResidentSolver(WorkerPlugin):
    """The scheduler hands a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, solver: PairSolver, layout: Layout) -> None:
        self.solver, self.layout, self.version = solver, layout, _VERSION

    def setup(self, worker: Any) -> None:
        self.watcher = Watcher()

    def teardown(self, worker: Any) -> None:
        self.watcher.interrupted = True


def answer(name: str, chunk: Chunk) -> Part:
    """The task, which carries the plugin's name in place of the graph."""
    resident: Any = get_worker().plugins[name]
    if resident.version != _VERSION:  # Another version might silently ignore rules of the graph.
        raise ManywaysError(
            f"A worker has manyways {_VERSION}; the workers need manyways {resident.version}."
        )
    return resident.solver.answer(chunk, resident.layout, resident.watcher)


@contextmanager
def on_cluster(solver: PairSolver, layout: Layout, given: Any, name: str) -> Iterator[Workers]:
    """`given` is a client, which stays open, or a scheduler's address."""
    with ExitStack() as stack:
        client: Any = stack.enter_context(_connect(given)) if isinstance(given, str) else given
        if not isinstance(client, Client) or client.status != "running":
            raise InputError(
                f"client must be an open Dask client or a scheduler's address, not {quoted(given)}."
            )
        dask: Any = client

        @lru_cache(maxsize=1)
        def threads_at(period: float) -> int:
            return max(1, sum(dask.nthreads().values()))

        def threads() -> int:
            return threads_at(time.monotonic() // _RECOUNT_SECONDS)

        def submit(chunk: Chunk) -> Any:
            # In an object of its own, Dask does not search the labels for keys and tasks.
            task = partial(answer, name, chunk)
            key = f"manyways-{uuid4().hex}"
            return dask.submit(task, key=key, priority=-chunk.numbers.start)

        try:
            # The scheduler keeps a plugin that failed, and every later worker would die of it.
            _register(dask, ResidentSolver(solver, layout), name)
            yield Workers(submit, threads, solver.chunk_sizes())
        except KilledWorker:
            raise ManywaysError(
                "Worker after worker died on the same queries; give the workers more memory."
            ) from None
        except (CancelledError, CommClosedError):
            raise ManywaysError(
                "The scheduler went away or dropped the work; start it, and go on with resume=True."
            ) from None
        except RuntimeError as error:
            if "deserialization of the task graph" not in str(error):
                raise
            raise ManywaysError(f"The scheduler cannot read the tasks; {_INSTALL}") from error
        finally:
            with suppress(Exception):  # A lost scheduler must not hide the error above.
                if dask.status == "running":
                    dask.unregister_worker_plugin(name)


def _register(client: Any, plugin: ResidentSolver, name: str) -> None:
    try:
        client.register_plugin(plugin, name=name)
    except Exception as error:
        # A worker cannot unpickle our classes. Dask may pass that on as the text of an `Exception`.
        if not re.search("ModuleNotFoundError|ImportError|AttributeError", repr(error)):
            raise
        raise ManywaysError(
            f"The workers need manyways, and one cannot load the batch ({error}); {_INSTALL}"
        ) from error


def _connect(address: str) -> Any:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}; start one with `dask scheduler`, and "
            "give the address that it prints."
        ) from None
