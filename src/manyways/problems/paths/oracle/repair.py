"""Repairs a path that breaks `max_detour` or `local_stretch`. Every change shortens it."""

from typing import NamedTuple

from manyways.arrays import Flags, Ints, flags, ints
from manyways.kernels.adjacency import Ragged
from manyways.kernels.jit import kernel, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.oracle.detours import DetourCheck, first_excess, straighten
from manyways.problems.paths.oracle.local_stretch import LocalStretchCheck, shorten


class PathBuffer(NamedTuple):
    """Room for a path that is being changed, and for a copy of a part of it."""

    path: Ints
    spare: Ints


def new_path_buffer(corridor: Corridor) -> PathBuffer:
    return PathBuffer(ints(len(corridor.to_target)), ints(len(corridor.to_target)))


def repaired(
    corridor: Corridor, detours: DetourCheck, stretch_check: LocalStretchCheck | None, arcs: Ints
) -> Ints | None:
    """The arcs of a path that keeps both limits, if one comes of these."""
    buffer = new_path_buffer(corridor)
    buffer.path[: len(arcs)] = arcs
    count = repair(corridor, detours, stretch_check, buffer, len(arcs))
    return buffer.path[:count].copy() if count else None


def within_limits(
    corridor: Corridor, detours: DetourCheck, stretch_check: LocalStretchCheck | None, paths: Ragged
) -> Flags:
    """Which of the paths, given by their arcs, keep both limits as they are."""
    kept = flags(len(paths.first) - 1)
    _check(corridor, detours, stretch_check, paths, ints(len(corridor.to_target)), kept)
    return kept


@kernel
def repair(
    corridor: Corridor,
    detours: DetourCheck,
    stretch_check: LocalStretchCheck | None,
    buffer: PathBuffer,
    count: int,
) -> int:
    """Repair the buffer's path, and return its new size; 0 if that fails."""
    while count:
        shorter = 0
        if stretch_check is not None:  # Numba compiles this only for those who need it.
            shorter = shorten(corridor, stretch_check, buffer.path, count)
        if shorter:
            count = shorter
            continue
        start, stop = first_excess(corridor, detours, buffer.path, count)
        if stop == 0:
            break
        count = straighten(corridor, detours, buffer.path, count, start, stop, buffer.spare)
    return count


@kernel
def _check(
    corridor: Corridor,
    detours: DetourCheck,
    stretch_check: LocalStretchCheck | None,
    paths: Ragged,
    path: Ints,
    kept: Flags,
) -> None:
    for row in range(len(kept)):
        count = wide(paths.first[row + 1] - paths.first[row])
        for place in range(count):
            path[place] = paths.items[paths.first[row] + place]
        kept[row] = first_excess(corridor, detours, path, count)[1] == 0
        if stretch_check is not None:
            kept[row] = kept[row] and shorten(corridor, stretch_check, path, count) == 0
