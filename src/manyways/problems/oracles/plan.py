"""The plan for an oracle that cannot be asked for prices: insert, improve, choose."""

from manyways.engine.core.family import Depth
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.listed import choose_if_listed, settle_among_all
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import improve
from manyways.engine.steps.insertion import insert

# Without prices to prune by, `exact` lists every solution, and gives up past this many.
MOST_LISTED = 1000


def insert_exactly(run: Run) -> None:
    """The factor rests on this step alone."""
    insert(run, [0], Depth.EXACT)


def improve_set(run: Run) -> None:
    run.starts = [run.members]
    improve(run)


def choose_from_listed(run: Run) -> None:
    """A listing that gives up has still met further solutions."""
    seen = len(run.space)
    choose_if_listed(run, run.space.effort.listing)
    if not (run.proven or run.space.complete) and len(run.space) > seen:
        choose_by_local_search(run)
        improve_set(run)


def finish_by_listing(run: Run) -> None:
    if run.options.exact and run.space.list_all(MOST_LISTED):
        choose_by_local_search(run)
        settle_among_all(run)


PLAN = (insert_exactly, improve_set, choose_from_listed, improve_closest_pair, finish_by_listing)
QUICK_PLAN = (insert_exactly,)
