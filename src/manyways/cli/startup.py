"""Faster starts, by changes to the whole process. The library alone makes none."""

import gc
import os
from typing import Any

_is_command = False


def claim_process() -> None:
    """Declare that this process runs the command and nothing else."""
    global _is_command
    _is_command = True
    # Importing Numba creates many objects and no garbage, so frequent collections only cost time.
    gc.set_threshold(100_000)
    # OpenBLAS starts a spinning thread for each core on import, and no solver multiplies matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def load_kernels_directly() -> None:
    """Let Numba read cached machine code without first preparing its compiler.

    The preparation imports all that Numba can compile, and `scipy.linalg`. Cached kernels need
    none of it, as they use no runtime, and the compiler prepares itself when one is missing.
    """
    if not _is_command:
        return
    from numba.core.caching import Cache

    load = Cache.load_overload
    if not hasattr(Cache, "_load_overload"):
        return

    def load_overload(cache: Any, signature: Any, context: Any) -> Any:
        try:
            return cache._load_overload(signature, context)
        except Exception:  # The method is private; the public one knows what to do.
            return load(cache, signature, context)

    Cache.load_overload = load_overload
