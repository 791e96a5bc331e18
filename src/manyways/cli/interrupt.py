"""Ctrl-C that acts at once.

Python runs a signal handler only between the main thread's bytecodes, which is too late while
LLVM compiles or Polars parses. So the signal wakes a thread, and that thread stops the search or
ends the process.
"""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from manyways.io.atomic import abandon_drafts

if TYPE_CHECKING:
    from manyways.cli.progress import Progress

_ENDING = (signal.SIGINT, signal.SIGTERM)
# Launchers such as `timeout` pass a signal on, so that one Ctrl-C arrives twice.
_ECHO_SECONDS = 0.05
# If a search has not stopped by then, the user is told that it is stopping.
_PATIENCE_SECONDS = 0.6

_searches: list["Progress"] = []


def exit_on_signals() -> None:
    """From now on, Ctrl-C and a polite kill delete unfinished output and end the process."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach())
    for number in _ENDING:
        # The handler need do nothing: having one is what makes Python write to the socket.
        signal.signal(number, lambda *_: None)
    threading.Thread(target=_await_signals, args=(receiver,), daemon=True).start()


@contextmanager
def interruptible(search: "Progress") -> Iterator[None]:
    """Inside the block, the first Ctrl-C during a run only stops that run."""
    _searches.append(search)
    try:
        yield
    finally:
        _searches.remove(search)


def _await_signals(receiver: socket.socket) -> None:
    echo_until = 0.0
    while True:
        number = receiver.recv(1)[0]
        if number not in _ENDING or (number == signal.SIGINT and time.monotonic() < echo_until):
            continue
        search = next((one for one in _searches if one.running and not one.interrupted), None)
        if number != signal.SIGINT or search is None:
            _end(number)
        else:
            search.interrupted = True
            echo_until = time.monotonic() + _ECHO_SECONDS
            timer = threading.Timer(_PATIENCE_SECONDS, _if_still_running, args=(search,))
            timer.daemon = True
            timer.start()


def _if_still_running(search: "Progress") -> None:
    if search.running and search.compiling:  # The compiler cannot be stopped.
        _end(signal.SIGINT)
    elif search.running:
        _say("Stopping with the best set so far; a second Ctrl-C discards it.")


def _end(number: int) -> None:
    abandon_drafts()
    _say("Interrupted.")
    os._exit(128 + number)


def _say(message: str) -> None:
    """Print on standard error without `sys.stderr`, whose lock the main thread may hold."""
    with suppress(OSError):
        os.write(2, b"\n" * os.isatty(2) + message.encode() + b"\n")
