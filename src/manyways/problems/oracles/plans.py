"""The search with a user's oracle: furthest insertion (Gao and others, Theorem 1), then swaps.

If the oracle's answers refute something that it declared, the proofs that rested on that are
withdrawn, and the search restarts from the set that it has.
"""

from typing import Any

from manyways.engine.core.family import Depth
from manyways.engine.core.run import Plan, Run
from manyways.engine.driver import Attempt, Restart, attempt_on, drive
from manyways.engine.plans import LIST_LAST
from manyways.engine.steps.choosing.listed import choose_if_listed, settle_among_all
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import improve
from manyways.engine.steps.insertion import insert
from manyways.errors import InputError
from manyways.problems.oracles.objects import ObjectSpace
from manyways.problems.oracles.result import allow_for_declaration
from manyways.problems.oracles.sets import AvoidingPool

# Without dual prices to prune by, `exact` lists every solution, and gives up past this many.
_MOST_LISTED = 1000


def choose_plan(space: ObjectSpace | AvoidingPool) -> Plan:
    if space.options.quick:
        return (insert_exactly,)
    if space.takes_any_gains:  # Such an oracle can do all that the engine's own families can.
        return LIST_LAST
    return insert_exactly, improve_set, choose_from_listed, improve_closest_pair, finish_by_listing


def search_with_restarts(space: ObjectSpace | AvoidingPool) -> Run[Any]:
    declared, heeded = space.checked.declared, 0

    def restart_if_refuted(run: Run[Any]) -> None:
        if declared.conditional:
            declared.check_distance(float(space.scores(run.members, run.members).max()))
        if len(declared.retractions) > heeded:
            raise Restart

    def restart(run: Run[Any]) -> Attempt:
        nonlocal heeded
        heeded = len(declared.retractions)
        run.retract()
        space.complete &= declared.a is not None
        return Attempt(run, () if run.stopped else choose_plan(space))

    if isinstance(space, AvoidingPool) and space.takes_any_gains:
        first = attempt_on(space, choose_plan(space))
    else:
        first = Attempt(Run(space), choose_plan(space))
    final = restart_if_refuted, _require_proof, allow_for_declaration
    return drive(first, final=final, restart=restart)


def _require_proof(run: Run[Any]) -> None:
    excused = run.stopped or run.space.checked.declared.retractions
    if run.options.exact and not (run.proven or excused):
        raise InputError(
            f"exact=True must list every solution of this oracle, and more than {_MOST_LISTED:,} "
            "are within the limit; tighten the limit, accept forced elements with the factors "
            "(1, 1), or leave exact out."
        )


def insert_exactly(run: Run) -> None:
    """The approximation factor rests on this step alone."""
    insert(run, [0], Depth.EXACT)


def improve_set(run: Run) -> None:
    run.starts = [run.members]
    improve(run)


def choose_from_listed(run: Run) -> None:
    """List the solutions if they are few. A listing that gives up has still filled the pool."""
    seen = len(run.space)
    choose_if_listed(run, run.space.effort.listing)
    if not (run.proven or run.space.complete) and len(run.space) > seen:
        choose_by_local_search(run)
        improve_set(run)


def finish_by_listing(run: Run) -> None:
    if run.options.exact and run.space.list_all(_MOST_LISTED):
        choose_by_local_search(run)
        settle_among_all(run)
