"""The clock that searches poll, so that a time limit or Ctrl-C stops them and progress shows."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from manyways.kernels.jit import compiler_time

_log = logging.getLogger("manyways")

_REPORT_EVERY_SECONDS = 1.0


class Stopped(Exception):
    """The search must end now, with what it has."""


class Watcher:
    """Follows the runs of one thread. This one logs their progress."""

    # Set from outside, as by a signal handler, to end the run with its best set so far.
    interrupted = False
    # True while a run is under way, so that an interruption has a set to return.
    running = False

    def report(self, stage: str, value: float, bound: float) -> None:
        """Called about once a second during a long run."""
        _log.info("%s: value %.10g, bound %.10g", stage, value, bound)


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Let `watcher` follow the runs inside the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class Clock:
    """The time of one call, without the time that its own thread spends on compiling kernels."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.watcher = _watcher.get() or Watcher()
        self.limit = math.inf if time_limit is None else time_limit
        self.past_deadline = False  # the run was stopped, and has a moment to fill its set
        self.stage, self.value, self.bound = "starting", 0.0, math.inf
        self._compiler = compiler_time()
        self._start = time.monotonic() - self._compiler.seconds
        self._next_report = _REPORT_EVERY_SECONDS

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._compiler.seconds - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    @property
    def cause_of_stop(self) -> str:
        """What stopped the search, as the beginning of a note."""
        return "The search was interrupted" if self.watcher.interrupted else "Time ran out"

    def check(self) -> None:
        """Report progress if that is due, and raise `Stopped` if the run must end."""
        elapsed = time.monotonic() - self._compiler.seconds - self._start
        if elapsed >= self.limit or (self.watcher.interrupted and not self.past_deadline):
            raise Stopped
        if elapsed >= self._next_report:
            self._next_report = elapsed + _REPORT_EVERY_SECONDS
            self.watcher.report(self.stage, self.value, self.bound)

    def require(self, seconds: float) -> None:
        """Before a step that cannot be interrupted: raise `Stopped` unless it fits."""
        if seconds > self.remaining:
            raise Stopped

    def reserve(self, seconds: float, share: float = 0.05) -> None:
        """Move the deadline forward by the time needed to finish, up to this share of it."""
        self.limit -= min(seconds, share * self.limit)

    def allow(self, seconds: float) -> None:
        """Give a stopped run this much longer to fill its set."""
        self.limit = self.elapsed + seconds
        self.past_deadline = True

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Leave the block early once it has used this fraction of the remaining time."""
        limit = self.limit
        self.limit = min(limit, self.elapsed + fraction * self.remaining) if fraction < 1 else limit
        try:
            yield
        except Stopped:
            self.limit = limit
            self.check()
        finally:
            self.limit = limit
