"""The command `manyways`: argument handling and printing only.

Modules that `--help` loads import NumPy and Numba only inside functions.
"""

import gc
import os
from typing import Any

INTERRUPTED = 130
_is_command = False


def main() -> None:
    """Run the command line, and exit."""
    try:
        _claim_process()
        from manyways.cli.interrupt import exit_on_signals

        exit_on_signals()
        from manyways.cli.app import app

        app(prog_name="manyways")
    except KeyboardInterrupt:  # It came before the signals were ours.
        raise SystemExit(INTERRUPTED) from None
    finally:
        gc.freeze()


def _claim_process() -> None:
    """Allow the short cuts that change the whole process, which the library alone never takes."""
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
