"""The decorators that compile kernels with Numba, and a record of the time that compiling takes.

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

from manyways.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Numba compiles a helper anew for each constant and each width of integer that it is called with.
# These casts give integers, and True and False, one type each.
wide = cast(Callable[[Any], int], np.int64)
flag = cast(Callable[[Any], bool], np.bool_)

# Tests turn the check on, to see that no `fixed_kernel` is ever called with a second set of types.
checking_types = False
fixed_kernels: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. The machine code is cached on disk."""
    dispatcher = njit(**_SHARED)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT is not set.
        dispatcher._cache = KernelCache(dispatcher)
    return cast(Function, dispatcher)


def fixed_kernel(function: Function) -> Function:
    """A `kernel` that takes the types of its first call for those of all later ones.

    Numba takes twenty times as long to tell the types of named tuples as to pass them. Nothing
    checks them here, so this is only for a private kernel whose arrays the package has allocated
    itself, with one dtype and no strides, and whose floats are never given as integers.
    """
    dispatcher = kernel(function)
    if dispatcher is not function:
        fixed_kernels.append(dispatcher)
    return fixed_call(dispatcher)


def fixed_call(compiled: Function) -> Function:
    """A way to call a `kernel` as if it were a `fixed_kernel`. Kernels call the kernel itself."""
    dispatcher: Any = compiled
    if not hasattr(dispatcher, "compile"):  # NUMBA_DISABLE_JIT is set.
        return compiled
    entry = None

    @wraps(dispatcher.py_func)
    def call(*arguments: Any) -> Any:
        nonlocal entry
        if checking_types:
            return dispatcher(*arguments)
        if entry is None:
            entry = dispatcher.compile(tuple(map(typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Python cannot call it."""
    return njit(no_cpython_wrapper=True, forceinline=True, **_SHARED)(function)


def routine(function: Function) -> Function:
    """A `helper` that is too long to be copied into each of its callers."""
    return njit(no_cpython_wrapper=True, **_SHARED)(function)


class CompilerTime:
    """How long one thread has compiled kernels, loaded them, or waited for its turn to do so."""

    seconds = since = 0.0
    depth = 0  # how often the thread holds the compiler's lock, which is reentrant


class _Thread(threading.local):
    def __init__(self) -> None:
        self.compiler_time = CompilerTime()


_thread = _Thread()


def compiler_time() -> CompilerTime:
    """The calling thread's record. Other threads go on with their work while one compiles."""
    return _thread.compiler_time


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        record = compiler_time()
        if record.depth == 0:
            record.since = time.monotonic()
        record.depth += 1

    def on_end(self, _: object) -> None:
        record = compiler_time()
        if record.depth == 1:
            record.seconds += time.monotonic() - record.since
        # The thread may have taken the lock before this module was imported.
        record.depth = max(0, record.depth - 1)


event.register("numba:compiler_lock", _CompilerWatch())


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
