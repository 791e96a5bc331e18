"""The steps that narrow the gap from above."""

from manyways.engine.bounds.subgradient import subgradient_bound
from manyways.engine.core.family import Depth
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.insertion import insert
from manyways.engine.steps.swaps import swap


def bound_by_subgradient(run: Run[Pool]) -> None:
    """Bound the run by prices, and choose among the solutions met on the way."""
    steps = run.space.effort.subgradient_steps
    # Without slack, a packing is what the best prices would give.
    if steps and not (run.starts and run.space.limits.tight):
        subgradient_bound(run, steps)
        choose_by_local_search(run)


def ensure_half_bound(run: Run[Pool]) -> None:
    """Where the value is below half the bound, an exact insertion mends one or the other."""
    owed = run.space.effort.half and run.space.metric and run.options.objective == "sum"
    if owed and 2 * run.value < run.bound:
        swap(run, insert(run, [0], Depth.EXACT), run.space.effort.swaps)


def bound_by_even_split(run: Run[Pool]) -> None:
    """No element scores more than at the best count: for distance, in half the solutions."""
    family = run.space.family
    most = family.measure.total(run.k, run.k // 2 * family.measure.own)
    run.tighten(float(family.diversity_weight.sum()) * most)
