"""Local search improves a set: drop one solution and insert the furthest, until none helps."""

from collections.abc import Callable

from manyways.engine.core.family import LARGE_K, Depth
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members, OracleRequest

# Seeks a solution that goes better with the others than the one that leaves.
Further = Callable[[Run, Members, int, Depth], int | None]


def request_above(run: Run, others: Members, depth: Depth, cutoff: float) -> OracleRequest:
    """Asks for a solution whose score passes the cutoff by more than rounding."""
    cutoff += max(run.noise(cutoff), run.space.granularity / 4)
    return OracleRequest(others, depth, cutoff=cutoff, optimal_only=run.space.lacks_best(others))


def _further(run: Run, others: Members, leaver: int, depth: Depth) -> int | None:
    space = run.space
    before = space.score_against(leaver, others)
    for newcomer in space.furthest(request_above(run, others, depth, before)).found:
        if space.score_against(newcomer, others) > before + run.noise(before):
            return newcomer
    return None


def swap(
    run: Run, start: Members, tries: int, depth: Depth = Depth.QUICK, further: Further = _further
) -> Members:
    """Improve `start`, by default in its sum of scores. The run is offered the set."""
    members = list(start)
    if len(members) < 2 or tries == 0 or run.proven:
        return members
    run.step("swaps")
    failures = 0
    try:
        for attempt in range(tries):
            slot = -1 - attempt % len(members)
            others = list(members)
            leaver = others.pop(slot)
            newcomer = further(run, others, leaver, depth)
            if newcomer is None:
                failures += 1
            else:
                members[slot], failures = newcomer, 1
                if len(members) <= LARGE_K // 2:  # Measuring a larger set costs more than a swap.
                    run.offer(members)
            if failures >= len(members) or run.proven:
                break
    finally:
        run.offer(members)
    return members
