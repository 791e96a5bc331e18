"""The progress of a long search or of a batch, on standard error."""

import math
import sys
import time
from datetime import timedelta
from typing import TYPE_CHECKING

from manyways.cli import terminal
from manyways.engine.core.clock import Watcher
from manyways.words import counted

if TYPE_CHECKING:
    from manyways.batch.run import Tally

# In a log, the pause between two lines doubles from the first of these to the second.
_FIRST_PAUSE_SECONDS = 2.0
_LONGEST_PAUSE_SECONDS = 60.0
_BAR_WIDTH = 20
_REDRAW_SECONDS = 0.1


class Progress(Watcher):
    """One live line on a terminal; elsewhere, a plain line now and then."""

    # Kernels are being compiled and the search has reported nothing, so Ctrl-C loses little.
    compiling = False

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._pause = _FIRST_PAUSE_SECONDS
        self._due = self._start + self._pause

    def announce_compiling(self) -> None:
        self.compiling = True
        terminal.tell("Compiling the solver; later runs skip this step.")

    def report(self, stage: str, value: float, bound: float) -> None:
        self.compiling = False
        now = time.monotonic()
        proof = f"bound {terminal.number(bound)}" if math.isfinite(bound) else "no bound yet"
        line = f"{now - self._start:,.0f} s: value {terminal.number(value)}, {proof} ({stage})"
        if sys.stderr is not None and sys.stderr.isatty():
            terminal.status(line)
        elif now >= self._due:
            self._due = now + self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
            terminal.tell(line)


class BatchProgress:
    """A bar on a terminal; elsewhere, plain lines with pauses that double."""

    def __init__(self) -> None:
        self._live = sys.stderr is not None and sys.stderr.isatty()
        self._pause = _REDRAW_SECONDS if self._live else _FIRST_PAUSE_SECONDS
        self._start = time.monotonic()
        self._due = self._start + self._pause

    def __call__(self, tally: "Tally") -> None:
        now = time.monotonic()
        if now < self._due:
            return
        line = f"{tally.done:,} of {counted(tally.total, 'pair')}, {tally.failed:,} failed"
        if tally.done > tally.resumed:
            left = (now - self._start) * (tally.total - tally.done) / (tally.done - tally.resumed)
            line += f", {timedelta(seconds=round(left))} left"
        if self._live:
            bar = "#" * (_BAR_WIDTH * tally.done // tally.total)
            terminal.status(f"[{bar:{_BAR_WIDTH}}] {line}")
        else:
            terminal.tell(line)
            self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
        self._due = now + self._pause
