"""The step under "min" (max-min dispersion): the oracle fills the pool, and tabu search chooses.

The solution furthest from its nearest neighbour need not be the best for any weighted sum of
distances. So the oracle is also asked with gains that are perturbed at random.
"""

import numpy as np

from manyways.arrays import Floats
from manyways.engine.bounds.closest_pair import bound_closest_pair
from manyways.engine.core.family import LARGE_K, Depth
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members, OracleRequest
from manyways.engine.steps.choosing.branching import choose_exactly
from manyways.engine.steps.closest.tabu import Tabu, threshold
from manyways.engine.steps.swaps import request_above, swap

# Where listing is quick, this many solutions are listed, with so many elements in all.
_LISTED = 6000
_LISTED_ELEMENTS = 600_000
# The tabu search makes at most this many moves, and fewer if they would read more scores in all.
_MOVES = 1000
_SCORES = 30_000_000
# The oracle and the tabu search take turns this often.
_ROUNDS = 20
# Oracle calls for one place in the set.
_TRIES = 3
# With this many calls for each solution met, further ones would find little that is new.
_SATURATED = 8
# How strongly the gains are perturbed; one of these is drawn for each call.
_SHAKES = (0.03, 0.1, 0.3, 0.6, 1.0)
# Branch and bound gets this much work, on at most so many solutions.
_BRANCHING_WORK = 10_000_000
_CANDIDATES = 1500
# How often the emphasis moves towards the closest solutions, in one try.
_REWEIGHTINGS = 4


def improve_closest_pair(run: Run) -> None:
    """Under "min", move the closest pair of a full set further apart."""
    space, effort = run.space, run.space.effort
    if run.options.objective != "min" or not run.full:
        return
    bound_closest_pair(run)
    if run.k <= LARGE_K and not run.proven:
        space.list_if_quick(_LISTED, _LISTED_ELEMENTS)
    if not space.complete or run.k > LARGE_K:
        swap(run, run.members, effort.swaps, further=further_from_each)
        swap(run, run.members, effort.deep_swaps, Depth.DEEP, further_from_each)
    if run.k > LARGE_K or run.proven:
        return
    run.step("tabu search")
    random = np.random.default_rng(run.options.seed)
    if not space.complete:
        _alternate(run, random)
    if not run.proven:
        Tabu(run, random).search(run.members, _moves(run))
    if space.complete:
        _settle(run)


def _moves(run: Run) -> int:
    return min(_MOVES, _SCORES // (run.k * len(run.space)), 5 * len(run.space))


def _alternate(run: Run, random: np.random.Generator) -> None:
    """Rounds start in turn from the best set, from a near miss, and from a set drawn at random."""
    visits = run.space.probes // _TRIES
    rounds, members = min(_ROUNDS, max(1, visits // run.k)), run.members
    for turn in range(rounds):
        anew = turn % 3 > 0 and not run.space.has_set_rules
        members = list(members if anew else run.members)
        if anew and turn % 3 == 2:
            drawn = random.choice(len(run.space), min(run.k, len(run.space)), replace=False)
            others = [one for one in drawn.tolist() if one != members[0]][: run.k - 1]
            members[1 : 1 + len(others)] = others
        for _ in range(min(visits // rounds, len(run.space))):
            _replace_one(run, members, random)
            if run.proven:
                return
        start = members if anew else run.members
        members = Tabu(run, random).search(start, max(run.k, _moves(run) // rounds))
        if run.proven or (turn + 1) * (visits // rounds) * _TRIES > _SATURATED * len(run.space):
            return


def _replace_one(run: Run, members: Members, random: np.random.Generator) -> None:
    """Put the best of a few answers of the oracle in place of a member that is too near another."""
    space, least = run.space, threshold(run)
    scores = space.scores(members, members)
    np.fill_diagonal(scores, np.inf)
    chance = (scores.min(axis=1) < least) + 0.3 / run.k
    if space.has_set_rules or space.lacks_best(members[1:]):
        # The first must stay optimal, and few solutions are, unless there is no slack.
        others_optimal = sum(map(space.is_optimal, range(len(space)))) > 1
        chance[0] *= 0 if space.has_set_rules else 0.5 if others_optimal else 0.1
    slot = int(random.choice(run.k, p=chance / chance.sum()))
    others = members[:slot] + members[slot + 1 :]
    leaver, row = members[slot], np.delete(scores[slot], slot)
    needs_best = slot == 0 and run.options.include_best
    emphasis, fewest = np.ones(len(others)), np.inf
    for _ in range(_TRIES):
        run.clock.check()
        short = np.maximum(least - row, 0)
        emphasis = emphasis * np.exp(random.random() * short / (short.max() or 1.0))
        request = OracleRequest(others, emphasis=emphasis / emphasis.sum(), optimal_only=needs_best)
        found = space.probe(request, leaver, _SHAKES[random.integers(len(_SHAKES))], random)
        if found is None or (run.options.distinct and found in others):
            continue
        row = space.scores([found], others)[0]
        shortfall = np.maximum(least - row, 0).sum()
        if found != leaver and shortfall < fewest and space.fits(others, found):
            members[slot], fewest = found, shortfall
    if fewest == 0:
        run.offer(list(members))


def _settle(run: Run) -> None:
    """Branch and bound among the listed solutions that could be in a better set.

    A better set has an optimal solution, and each other member scores above the value against that.
    """
    space, everyone = run.space, list(range(len(run.space)))
    leads = [*filter(space.is_optimal, everyone)]
    if run.proven or not run.options.include_best or len(leads) > LARGE_K:
        return
    promising = space.scores(leads, everyone).max(axis=0) > run.value
    promising[leads] = True
    candidates = np.flatnonzero(promising).tolist()
    if len(candidates) <= _CANDIDATES and choose_exactly(run, candidates, _BRANCHING_WORK):
        run.tried_every_set(of_all=len(space))


def further_from_each(run: Run, others: Members, leaver: int, depth: Depth) -> int | None:
    """A solution whose closest neighbour is further, sought by weighting the closest ones most."""
    space = run.space
    best, best_row = None, space.scores([leaver], others)[0]
    row, emphasis = best_row, np.ones(len(others))
    for turn in range(_REWEIGHTINGS if len(others) > 1 else 1):
        emphasis = emphasis * _closeness(row) ** (1 / (turn + 1))
        emphasis /= emphasis.max()
        # A solution whose least score is higher also passes that score in any weighted mean.
        request = request_above(run, others, depth, 0.0)._replace(
            emphasis=emphasis, cutoff=float(best_row.min() * emphasis.sum())
        )
        found = space.furthest(request).found
        if not found:
            break
        row = space.scores(found, others)[0]
        if _beats(run, row, best_row):
            best, best_row = found[0], row
    return best


def _closeness(row: Floats) -> Floats:
    span = float(row.max() - row.min())
    return np.exp(-1.5 * (row - row.min()) / span) if span > 0 else np.ones(len(row))


def _beats(run: Run, row: Floats, other: Floats) -> bool:
    """Whether `row` is better at its lowest score, or else at the next lowest, and so on."""
    for new, old in zip(np.sort(row).tolist(), np.sort(other).tolist(), strict=True):
        if abs(new - old) > run.noise(old):
            return new > old
    return False
