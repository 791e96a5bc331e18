"""Switches of batches: their solver, their journal and their use of Dask."""

import inspect
from contextlib import contextmanager
from importlib import import_module
from pkgutil import resolve_name
from unittest.mock import patch

import manyways as mw
from tests.support.switches import recording


def recording_chunks():
    """Gives a mock that records each chunk of queries that a batch answers."""
    return recording("manyways.batch.solver.PairSolver.answer")


def recording_single_calls():
    """Gives a mock that records each pair that a batch solves by a call of the public function."""
    return recording("manyways.batch.solver.PairSolver.solve")


def forbidding_answers():
    """A batch fails if it answers any query."""
    return patch("manyways.batch.solver.PairSolver.answer", side_effect=AssertionError)


def with_a_bug_in_a_batch(error):
    """Gathering a query's answer raises this error."""
    return patch("manyways.batch.answers.Gathered.add", side_effect=error)


def interrupted_after(queries):
    """Ctrl-C comes once a batch's journal holds more than so many queries."""
    target = "manyways.batch.journal.Journal.append"
    append = resolve_name(target)

    def interrupted(journal, part):
        if journal.done > queries:
            raise KeyboardInterrupt
        append(journal, part)

    return patch(target, interrupted)


def instead_of_finishing(action=lambda: None):
    """A batch that has answered all queries calls `action`, and leaves its journal unfinished."""
    return patch("manyways.batch.journal.Journal.finish", lambda *_: action())


@contextmanager
def as_a_later_version(**added):
    """The version is 7.0, and `routes` has gained keywords with these defaults."""
    routes = mw.routes

    def later(*arguments, **keywords):
        return routes(*arguments, **{name: keywords[name] for name in keywords.keys() - added})

    signature, kind = inspect.signature(routes), inspect.Parameter.KEYWORD_ONLY
    new = [inspect.Parameter(name, kind, default=value) for name, value in added.items()]
    later.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *new])
    with (
        patch.object(mw, "routes", later),
        patch.dict("manyways.batch.solver._PROBLEMS", routes=later),
        patch("manyways.batch.run.version", lambda _: "7.0"),
    ):
        yield


def reporting_progress_every(seconds):
    """A batch stops waiting for answers this often, to report its progress."""
    return patch("manyways.batch.scheduling._WAKE_SECONDS", seconds)


def connecting_for(seconds):
    """A batch waits this long for a Dask scheduler."""
    return patch("manyways.batch.cluster._CONNECT_SECONDS", seconds)


def sent_by_version(version):
    """Dask workers get a solver that this version of manyways seems to have sent."""
    state = "manyways.batch.cluster.ResidentSolver.__getstate__"
    return patch(state, lambda resident: vars(resident) | {"version": version})


def _as_a_missing_module(_):
    """A `__reduce__` whose pickle fails to load, as it does where manyways is not installed."""
    return import_module, ("manyways_is_not_installed",)


def with_workers_without_manyways():
    """Dask workers cannot unpickle the solver."""
    return patch("manyways.batch.cluster.ResidentSolver.__reduce__", _as_a_missing_module)


def with_a_scheduler_without_manyways():
    """The Dask scheduler cannot unpickle a task."""

    class Unreadable:
        __reduce__ = _as_a_missing_module

        def __call__(self, *_):
            raise AssertionError("The task reached a worker.")

    return patch("manyways.batch.cluster.answer", Unreadable())
