"""A linear congruential generator, with which kernels break ties the same way for each seed."""

from manyways.kernels.jit import helper


@helper
def next_draw(draw: int) -> int:
    """The state after this one, below 2**31."""
    return (draw * 1103515245 + 12345) & 0x7FFFFFFF


@helper
def below(draw: int, count: int) -> int:
    """The number from 0 to `count` - 1 that the state stands for."""
    return (draw * count) >> 31
