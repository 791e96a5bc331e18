"""A clock stands still while its own thread is held up by the compiler, and only then."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from numba.core import event

from manyways.engine.core.clock import Clock, Stopped


@pytest.fixture
def spend(monkeypatch):
    """Lets time pass at once, inside the compiler or outside."""
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def seconds(count, compiling=False):
        if compiling:
            with event.trigger_event("numba:compiler_lock"):
                seconds(count)
        else:
            now[0] += count

    return seconds


def test_own_compiling_is_left_out(spend):
    clock = Clock(2)
    spend(1)
    with event.trigger_event("numba:compiler_lock"):
        spend(30, compiling=True)
        spend(5)
    assert clock.elapsed == pytest.approx(1)


def test_the_compiling_of_other_threads_counts(spend):
    clock, together = Clock(2), threading.Barrier(8, lambda: spend(10))

    def cold(_):
        timer = Clock(2)
        with event.trigger_event("numba:compiler_lock"):
            together.wait()
        return timer.elapsed

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(cold, range(8))) == [0] * 8
    assert clock.elapsed == pytest.approx(10)
    with pytest.raises(Stopped):
        clock.check()
