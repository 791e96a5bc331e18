"""The calls of HiGHS for linear and integer programs, made so that a deadline can stop them."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from manyways.arrays import Flags, Floats, Ints
from manyways.engine.core.clock import Clock, Stopped

Status = highspy.HighsModelStatus
Bounds = tuple[Floats | float, Floats]  # lower and upper; a number stands for all


def quiet_solver() -> Any:
    """A solver that prints nothing and stops only at a closed gap."""
    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 1e-7)):
        solver.setOptionValue(name, value)
    return solver


@contextmanager
def own_threads() -> Iterator[None]:
    """Inside the block solvers may ask for their own number of threads, and after it the user's.

    HiGHS keeps the workers of a thread's first solve, and fails any that asks for another number.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def picking(places: Ints, size: int) -> Any:
    """The matrix with a row for each place, and a 1 there, which picks those from a vector."""
    return csr_array((np.ones(len(places)), (np.arange(len(places)), places)), (len(places), size))


def maximiser(gain: Floats, matrix: Any, rows: Bounds, bounds: Bounds, integer: Flags) -> Any:
    """A solver for the greatest gain @ x, with matrix @ x within `rows` and x within `bounds`."""
    columns = matrix.tocsc()
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = columns.shape
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_ = gain
    model.col_lower_, model.col_upper_ = np.full(len(gain), bounds[0]), bounds[1]
    model.row_lower_, model.row_upper_ = np.full(len(rows[1]), rows[0]), rows[1]
    model.a_matrix_.start_, model.a_matrix_.index_ = columns.indptr, columns.indices
    model.a_matrix_.value_ = columns.data.astype(np.float64)
    if integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [kinds[flag] for flag in integer.tolist()]
    solver = quiet_solver()
    solver.setOptionValue("small_matrix_value", 1e-12)
    solver.passModel(model)
    return solver


def solve(solver: Any, clock: Clock, enough: Callable[[Any], bool] | None = None) -> Any:
    """Run the solver and return its status. The clock, or Ctrl-C, may end it by an exception.

    `enough` sees each event of branch and bound, and may end that with the status `kInterrupt`.
    """
    raised: list[BaseException] = []

    def poll(event: Any) -> None:
        try:
            clock.check()
        except (Stopped, KeyboardInterrupt) as error:
            raised.append(error)
        event.interrupt(bool(raised))

    def poll_search(event: Any) -> None:
        poll(event)
        if enough is not None and enough(event):
            event.interrupt(True)

    clock.check()
    # Presolve does not poll, but heeds the limit, which counts the solver's earlier runs too.
    solver.setOptionValue("time_limit", solver.getRunTime() + clock.remaining)
    hooks = [(solver.cbSimplexInterrupt, poll), (solver.cbIpmInterrupt, poll)]
    hooks.append((solver.cbMipInterrupt, poll_search))
    for hook, listener in hooks:
        hook.subscribe(listener)
    try:
        with _deferring_ctrl_c(raised):
            solver.run()
    finally:
        for hook, listener in hooks:
            hook.unsubscribe(listener)
    if raised:
        raise raised[0]
    if solver.getModelStatus() == Status.kTimeLimit:
        raise Stopped
    return solver.getModelStatus()


@contextmanager
def _deferring_ctrl_c(raised: list[BaseException]) -> Iterator[None]:
    """Keep what Ctrl-C raises. Inside a callback, HiGHS would swallow it and report a failure."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return

    def defer(number: int, frame: Any) -> None:
        try:
            handler(number, frame)
        except BaseException as error:
            raised.append(error)

    signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def objective_scale(highest: float, integral: bool) -> float | None:
    """The factor that puts an objective of up to this size where HiGHS resolves it finely enough.

    None for integers so large that no factor does.
    """
    if integral:
        return 1.0 if highest < 1e10 else None
    return 1e7 / highest if highest > 0 else 1.0
