"""Steps that prove a set of points complete or optimal, by enumeration or an integer program."""

import math

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.family import Depth
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.listed import choose_if_listed, settle_among_all
from manyways.engine.steps.insertion import insert
from manyways.problems.milp.quantities.region import Region
from manyways.problems.milp.quantities.space import NODES, QuantitySpace

# Listing ends after this much work, without `exact` and with it. Work is simplex iterations, and
# `_SOLVE_WORK` for each solve.
_LISTING_WORK = {False: 3000, True: 60_000}
_SOLVE_WORK = 10
# HiGHS's bound and the value of its solution, once checked, may differ by this part.
_AGREEMENT = 1e-7


def prove_short_set(run: Run[QuantitySpace]) -> None:
    """A set that stays short is all there is, if no solution differs from it at all."""
    space = run.space
    if not (space.l1.high > space.l1.low).any():
        run.take_all([0] * (1 if run.options.distinct else run.k))
    if run.full or run.proven:
        return
    depth = Depth.DEEP if run.options.quick else Depth.EXACT
    insert(run, run.members, depth)
    if not run.full and not run.proven:
        program = space.dispersion_program([False], run.members, fine=True)
        if program.solve(False, True, NODES[depth], run.clock).dual_bound == -math.inf:
            run.take_all(run.members)


def choose_if_few(run: Run[QuantitySpace]) -> None:
    """List the points, where all quantities are integers and that is little work, and choose."""
    space = run.space
    work = _LISTING_WORK[run.options.exact]
    if space.quantities.integral.all() and _list(space, work) and not space.may_miss_optima:
        space.complete = True
        choose_if_listed(run, len(space))
        if run.options.exact and not run.proven:
            settle_among_all(run)


def _list(space: QuantitySpace, work: float) -> bool:
    """Split a box around a point in it, until all boxes are empty. True if that came to an end."""
    columns, region = space.quantities.columns, Region(space.models[False], space.clock)
    boxes = [(space.l1.low, space.l1.high)]
    while boxes:
        low, high = boxes.pop()
        inside = ((space.points >= low) & (space.points <= high)).all(axis=1)
        member: int | None = int(inside.argmax())
        if not inside.any():
            work -= _SOLVE_WORK + region.model.matrix.nnz / 200
            if region.iterations + _SOLVE_WORK * len(boxes) > work:
                return False
            region.set_bounds(low, high, columns)
            reply = region.greatest(columns, np.zeros(len(columns)), NODES[Depth.DEEP])
            if reply.dual_bound == -math.inf:
                continue
            member = space.add(reply.values)
        if member is None:
            return False
        boxes += _around(space.points[member], low, high)
    return True


def _around(point: Floats, low: Floats, high: Floats) -> list[tuple[Floats, Floats]]:
    """Boxes that hold every integer point of this box but one."""
    boxes, low, high = [], low.copy(), high.copy()
    for q in np.flatnonzero(low < high):
        for ends in ((low[q], point[q] - 1), (point[q] + 1, high[q])):
            if ends[0] <= ends[1]:
                boxes.append((low.copy(), high.copy()))
                boxes[-1][0][q], boxes[-1][1][q] = ends
        low[q] = high[q] = point[q]
    return boxes


def finish_exactly(run: Run[QuantitySpace]) -> None:
    """With `exact`: one integer program with a copy of the model for each of the k solutions."""
    space, options = run.space, run.options
    if not options.exact:
        return
    run.step("integer program")
    leads = options.include_best and not space.limits.tight
    program = space.dispersion_program([leads] + [False] * (run.k - 1), [])
    reply = program.solve(options.objective == "min", options.distinct, math.inf, run.clock)
    if reply.values is None:
        return
    run.offer([one for one in map(space.add, reply.values) if one is not None])
    room = _AGREEMENT * abs(reply.dual_bound)
    if run.full and run.value >= reply.dual_bound - (min(room, 0.5) if space.granularity else room):
        run.tried_every_set()
    else:
        run.cap_value(reply.dual_bound + room)
