"""Switches of the engine: the listing, the clock and the driver."""

from contextlib import contextmanager, nullcontext
from pkgutil import resolve_name
from unittest.mock import patch

from manyways.engine.core.clock import Stopped
from tests.support.switches import recording


def unlisted(active=True):
    """There are always too many solutions to list, so the family's oracle must do."""
    too_many = patch("manyways.engine.core.pool.Pool.list_all", lambda *_: False)
    return too_many if active else nullcontext()


def stopping_after(checks):
    """Time runs out after so many looks at the clock. Pass a large `time_limit`."""
    left = iter(range(checks, -1, -1))

    def check(clock):
        if next(left, None) == 0:
            clock.limit = 0
        if clock.limit == 0:
            raise Stopped

    return patch("manyways.engine.core.clock.Clock.check", check)


@contextmanager
def stopping_after_cheap_moves():
    """Time runs out once cheap moves have found spare solutions, and no oracle fills the set."""
    find_spares = resolve_name("manyways.engine.driver._find_spares")

    def then_stop(spares, run):
        find_spares(spares, run)
        raise Stopped

    with patch.multiple("manyways.engine.driver", _find_spares=then_stop, _fill_up=lambda _: None):
        yield


def without_grace():
    """A set that is short at the deadline gets no time to fill up."""
    return patch("manyways.engine.driver._GRACE_SECONDS", 0)


def recording_looks_at_the_clock():
    """Gives a mock that records each look at the clock."""
    return recording("manyways.engine.core.clock.Clock.check")


def recording_highs_solves():
    """Gives a mock that records each solve of HiGHS."""
    return recording("manyways.engine.tools.highs.solve")
