"""How kernels are compiled, and how long that takes.

Kernels allocate nothing: Python hands them every array. That lets them run without Numba's
reference counting, which otherwise costs two atomic operations for each array in each helper call.
"""

import threading
import time
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, typeof
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Numba compiles a helper anew for each constant and each width of integer that it is called with.
wide = cast(Callable[[Any], int], np.int64)

# Tests turn the check on, to see that no `fixed_kernel` is ever called with a second set of types.
checking_types = False
fixed_kernels: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. The machine code is cached on disk."""
    try:
        return njit(cache=True, **_SHARED)(function)
    except RuntimeError:  # No folder is writable, so every process compiles for itself.
        return njit(**_SHARED)(function)


def fixed_kernel(function: Function) -> Function:
    """A `kernel` that takes the types of its first call for those of all later ones.

    Numba takes twenty times as long to tell the types of named tuples as to pass them. Nothing
    checks them here, so this is only for a private kernel whose arrays the package has allocated
    itself, with one dtype and no strides, and whose floats are never given as integers.
    """
    dispatcher: Any = kernel(function)
    if not hasattr(dispatcher, "compile"):  # NUMBA_DISABLE_JIT is set.
        return function
    entry = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal entry
        if checking_types:
            return dispatcher(*arguments)
        if entry is None:
            entry = dispatcher.compile(tuple(map(typeof, arguments)))
        return entry(*arguments)

    fixed_kernels.append(dispatcher)
    return cast(Function, call)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Python cannot call it."""
    return njit(no_cpython_wrapper=True, forceinline=True, **_SHARED)(function)


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    """Adds up the time spent compiling kernels or loading them from the cache."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._thread = threading.local()

    def on_start(self, _: object) -> None:
        depth = getattr(self._thread, "depth", 0)
        if depth == 0:
            self._thread.since = time.monotonic()
        self._thread.depth = depth + 1

    def on_end(self, _: object) -> None:
        self._thread.depth -= 1
        if self._thread.depth == 0:
            self.seconds += time.monotonic() - self._thread.since


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)


def compiler_seconds() -> float:
    """The time that this process has spent getting kernels ready."""
    return _watch.seconds


def on_first_compile(action: Callable[[], object]) -> None:
    """Call `action` once, when a kernel is first missing from the cache."""

    class Once(event.Listener):  # type: ignore[misc]
        pending = True

        def on_start(self, _: object) -> None:
            if self.pending:
                self.pending = False
                action()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Once())
