"""Numba's disk cache, keyed on a hash of everything that was compiled into a kernel.

Numba looks only at a kernel's own file, although the machine code also holds its callees, the
values of constants and the order of the fields of named tuples. These are read here from the loaded
objects and not from files, which an upgrade may have replaced since they were imported.
"""

import dis
import glob
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.extending import is_jitted

# Numba implements these modules itself, and already keys its cache on its own version.
_BUILT_IN = {"builtins", "math", "numba", "numpy"}
_SCALARS = (type(None), type(...), int, float, complex, str, bytes, np.generic, np.dtype)


class UnknownDependency(Exception):
    """A kernel uses an object in which a change could go unseen."""


class KernelCache(NullCache):  # type: ignore[misc]
    """Gives Numba's own cache a file for each state of the code and each set of types.

    The key is in the file's name because Numba unpickles a file before it checks its age, which
    fails once a named tuple has moved.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._files, self._key = NullCache(), ""

    def load_overload(self, signature: Any, context: Any) -> Any:
        function = self._dispatcher.py_func
        try:
            self._key = code_key(self._dispatcher)
            code = function.__code__.replace(co_firstlineno=1)
            renamed = FunctionType(code, function.__globals__, closure=function.__closure__)
            renamed.__qualname__ = f"{function.__name__}-{self._key}-{_hash(_layout(signature))}"
            self._files = FunctionCache(renamed)
        except (UnknownDependency, RuntimeError):  # RuntimeError: no folder is writable.
            self._files = NullCache()
        return self._files.load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Numba calls this after a load that missed, and holds its lock across both."""
        if self._files.cache_path is None:
            return
        self._files.save_overload(signature, compiled)
        function = self._dispatcher.py_func
        start = glob.escape(f"{Path(function.__code__.co_filename).stem}.{function.__name__}")
        python = f"py{sys.version_info.major}{sys.version_info.minor}"
        for path in Path(self._files.cache_path).glob(f"{start}-*.{python}.*nb[ic]"):
            if self._key not in path.name:
                with suppress(OSError):
                    path.unlink()


def code_key(dispatcher: Any) -> str:
    """A digest of a kernel, and of all that it reaches through global names."""
    return _hash(_describe(dispatcher, (), set()))


def _hash(parts: Iterator[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


def _layout(kind: Any) -> Iterator[object]:
    """The fields of a Numba type. Types compare equal whatever the order of a tuple's fields."""
    yield str(kind), getattr(kind, "fields", None)
    yield getattr(getattr(kind, "instance_class", None), "__module__", None)
    for member in kind if isinstance(kind, tuple) else getattr(kind, "types", ()):
        yield from _layout(member)


def _describe(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    """What to hash of a value. `names`, from the code that uses it, picks a module's members."""
    if isinstance(value, _SCALARS):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple | frozenset):
        yield len(value), getattr(value, "_fields", None)
        for member in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(member, names, seen)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value.__module__, value.__name__, value._fields, vars(value).get("_field_defaults")
    elif is_jitted(value):
        function = value.py_func
        yield function.__module__, function.__qualname__
        if value not in seen:
            seen.add(value)
            yield sorted(value.targetoptions.items()), value.locals
            bound = tuple(variable.cell_contents for variable in function.__closure__ or ())
            yield from _describe((function.__defaults__, bound), function.__code__.co_names, seen)
            yield from _describe_code(function.__code__, function.__globals__, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__.partition(".")[0] not in _BUILT_IN and (value, names) not in seen:
            seen.add((value, names))
            for name in filter(vars(value).__contains__, names):
                yield from _describe(vars(value)[name], names, seen)
    else:
        module = getattr(value, "__module__", None)
        built_in = str(module).partition(".")[0] in _BUILT_IN and hasattr(value, "__name__")
        if not (built_in or isinstance(value, np.ufunc)):
            raise UnknownDependency(repr(value))
        yield module, value.__name__


def _describe_code(code: CodeType, scope: dict[str, Any], seen: set[Any]) -> Iterator[object]:
    yield code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope, seen)
        else:
            is_slice = isinstance(constant, slice)
            yield repr(constant) if is_slice else [*_describe(constant, (), seen)]
    for name in filter(scope.__contains__, code.co_names):
        try:
            yield name, [*_describe(scope[name], code.co_names, seen)]
        except UnknownDependency:
            # An attribute may share its name with a global, and is then no dependency. Only slow
            # disassembly tells the two apart, so that is the last resort.
            loaded = (op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL")
            if is_jitted(scope[name]) or name in loaded:
                raise
