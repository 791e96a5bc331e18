"""Switches of the compiler and its cache."""

from unittest.mock import patch

from numba import njit


def checking_kernel_types():
    """A `fixed_kernel` looks at the types of each call, and compiles for any new ones."""
    return patch("manyways.kernels.jit.checking_types", True)


def with_numbas_cache():
    """Kernels that are defined inside the block use Numba's cache in place of ours."""
    return patch("manyways.kernels.jit.kernel", njit(cache=True))


def without_a_writable_cache():
    """Numba finds no folder for machine code."""
    no_folder = RuntimeError("no locator available")
    return patch("manyways.kernels.cache.FunctionCache", side_effect=no_folder)
