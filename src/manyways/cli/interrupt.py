"""Ctrl-C that acts at once.

Python runs a signal handler only between the main thread's bytecodes, which is too late while
LLVM compiles or Polars parses. So the signal wakes a thread, and that thread ends the process.
"""

import os
import signal
import socket
import threading
from contextlib import suppress

from manyways.io.atomic import abandon_drafts

_ENDING = (signal.SIGINT, signal.SIGTERM)


def exit_on_signals() -> None:
    """From now on, Ctrl-C and a polite kill delete unfinished output and end the process."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach())
    for number in _ENDING:
        # The handler need do nothing: having one is what makes Python write to the socket.
        signal.signal(number, lambda *_: None)
    threading.Thread(target=_await_signal, args=(receiver,), daemon=True).start()


def _await_signal(receiver: socket.socket) -> None:
    while (number := receiver.recv(1)[0]) not in _ENDING:
        pass
    abandon_drafts()
    with suppress(OSError):
        os.write(2, b"Interrupted.\n")
    os._exit(128 + number)
