"""Hands chunks of queries to threads or Dask workers, and takes their parts back in order.

A sliding window of futures bounds the memory, and the chunks grow or shrink to a steady duration.
"""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from manyways.batch.queries import Chunk, Queries
from manyways.batch.rows import Layout
from manyways.batch.solver import PairSolver, Part
from manyways.engine.core.clock import Watcher

# Long enough to hide the cost of handing a chunk over, and short enough to lose on a kill.
_CHUNK_SECONDS = 0.2
_CHUNKS_A_THREAD = 4
_WAKE_SECONDS = 0.25


class Workers(NamedTuple):
    submit: Callable[[Chunk], Any]  # gives a future of a `Part`
    threads: Callable[[], int]
    sizes: range  # of a chunk, but for the last


@contextmanager
def on_threads(solver: PairSolver, layout: Layout, threads: int | None) -> Iterator[Workers]:
    """Leaving the block stops the searches that are under way."""
    count, watcher = threads or _cores(), Watcher()
    solver.warm()
    pool = ThreadPoolExecutor(count, "manyways")
    submit = partial(pool.submit, partial(solver.answer, layout=layout, watcher=watcher))
    try:
        yield Workers(submit, lambda: count, solver.chunk_sizes())
    finally:
        watcher.interrupted = True
        pool.shutdown(cancel_futures=True)


def parts_in_order(
    workers: Workers, queries: Queries, start: int, waiting: Callable[[], None]
) -> Iterator[Part]:
    """The parts from query `start` on. Only a few chunks for each thread exist at a time."""
    window: deque[Any] = deque()
    size = least = workers.sizes[0]
    while window or start < queries.count:
        room = _CHUNKS_A_THREAD * workers.threads()
        while start < queries.count and len(window) < room:
            # Chunks shrink towards the end, so that all threads finish together.
            share = math.ceil((queries.count - start) / room)
            chunk = queries.chunk(start, max(least, min(size, share)))
            window.append(workers.submit(chunk))
            start += len(chunk.numbers)
        future = window.popleft()
        _wait(future, waiting)
        part: Part = future.result()
        fitting = int(_CHUNK_SECONDS * part.queries / max(part.seconds, 1e-6))
        size = min(fitting, 4 * part.queries, workers.sizes[-1])
        yield part


def _wait(future: Any, waiting: Callable[[], None]) -> None:
    """Wait for a future without fetching its result.

    Dask's `result(timeout)` also times the fetch. Running out then cancels a fetch that all futures
    of the client share, and leaves the client unusable.
    """
    if future.done():
        return
    finished = threading.Event()
    future.add_done_callback(lambda _: finished.set())
    while not (finished.wait(_WAKE_SECONDS) or future.done()):
        waiting()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
