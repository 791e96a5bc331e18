"""From a finished search to the `Result` that users get.

It checks once more that the solutions keep the limits and are distinct, and measures their
distances: the diversity weight of the elements that only one of two solutions has.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.engine.core.claims import Evidence, claims_from
from manyways.engine.core.measure import DISTANCE, pairs
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.pair_scores import Overlaps
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.graph.columns.weights import Number
from manyways.limits import EXACT_BELOW, require_exact
from manyways.results.metadata import Metadata
from manyways.results.outcome import Overlap, Pairwise
from manyways.results.result import Result
from manyways.results.solution import Solution


class Wording(NamedTuple):
    """How notes speak of a family."""

    remedy: str | None = None  # for too few solutions; by default what `Options.remedy` says
    rules: Sequence[str] = ()  # further keywords that may be relaxed
    before: Sequence[str] = ()  # notes to stand before those on the search
    after: Iterable[str] = ()  # notes to stand after them, read only once the solutions are checked
    factor: float | None = None  # the approximation factor that the notes speak of
    plural: str | None = None  # by default that of the metadata's noun
    best_bound: Number | None = None  # on the optimum, where that may be unproven


class Verdict(NamedTuple):
    """How a search ended, whether it was a `Run` or one call of a kernel."""

    options: Options
    evidence: Evidence
    method: str
    stopped: bool = False  # by the time limit or by the user
    cut_short_by: str | None = None  # the cause of a stop that left the set unproven


class Measures(NamedTuple):
    """The distances within a set."""

    distances: Pairwise
    diversity: float  # their sum
    overlap: Overlap | None = None  # where the value is an overlap


class _SetDistances:
    """The distances between sets of elements."""

    def __init__(self, solutions: list[Ints], diversity_weight: Floats, integral: bool) -> None:
        self._solutions = solutions
        self._diversity_weight = diversity_weight
        self._integral = integral

    def _blocks(self) -> Iterator[tuple[int, Floats]]:
        # Elements that every solution has add nothing to a distance, except rounding errors.
        counts = np.bincount(np.concatenate(self._solutions), minlength=len(self._diversity_weight))
        parts = [np.sort(one[counts[one] < len(self._solutions)]) for one in self._solutions]
        index = Overlaps(parts, self._diversity_weight)
        for start, stop in index.blocks(len(parts)):
            yield start, index.distances(parts[start:stop], self._integral)

    def matrix(self, count: int | None = None) -> Array:
        if count is not None:
            first = self._solutions[:count]
            return _SetDistances(first, self._diversity_weight, self._integral).matrix()
        count = len(self._solutions)
        matrix = np.empty((count, count), dtype=np.int64 if self._integral else np.float64)
        for start, block in self._blocks():
            matrix[start : start + len(block)] = block
        return matrix

    def size(self, place: int) -> float:
        return float(self._diversity_weight[self._solutions[place]].sum())

    def smallest(self) -> Number:
        smallest = np.inf
        for start, block in self._blocks():
            np.fill_diagonal(block[:, start:], np.inf)
            smallest = min(smallest, float(block.min()))
        return int(smallest) if self._integral else smallest


def conclude(
    run: Run[Pool],
    solutions_of: Callable[[list[Ints]], Iterable[Solution]],
    metadata: Metadata,
    wording: Wording,
    maximize: bool = False,
) -> Result:
    """The result. `solutions_of` checks the family's solutions, and puts them in users' terms."""
    pool, sign = run.space, -1 if maximize else 1
    # The best weight is that of solution 0, which need not be in the set.
    members = [*{*run.members, *([0] if pool.costs[run.members[0]] > pool.costs[0] else [])}]
    known, rank = {}, {}
    for member, solution in zip(members, solutions_of(pool.of(members)), strict=True):
        known[member] = solution
        rank[member] = pool.costs[member] > pool.limits.best, sign * solution.weight
    # The family sums floats in another order than the engine, so it may rank tied solutions
    # differently. The first keeps its place where rules for sets depend on which one it is.
    run.reorder(rank.__getitem__, start=int(pool.has_set_rules))
    best_weight = known[min(known, key=rank.__getitem__)].weight
    solutions = [*map(known.__getitem__, run.members)]
    return result_of(verdict_of(run), solutions, measure_run(run), best_weight, metadata, wording)


def measure_run(run: Run[Pool]) -> Measures:
    """The measures of a run whose solutions are sets of elements."""
    pool, family = run.space, run.space.family
    chosen, weights = pool.of(run.members), (family.diversity_weight, family.integral_diversity)
    if pool.overlap:
        return measure_sets(chosen, *weights, run.value, family.best_diversity_weight)
    return measure_sets(chosen, *weights, run.value, None, run.total)


def measure_sets(
    chosen: list[Ints],
    weight: Floats,
    integral: bool,
    value: float,
    best_size: float | None,
    diversity: float | None = None,
) -> Measures:
    """The measures of sets of elements with these diversity weights.

    `best_size` is given where the value is an overlap: it is the diversity weight of a best
    solution. `diversity` may be given if the search has summed the distances already.
    """
    size = len(chosen)
    may_be_inexact = integral and size**2 * np.add.reduce(weight) >= EXACT_BELOW
    if diversity is None or may_be_inexact or not integral:
        counts = np.bincount(np.concatenate(chosen), minlength=len(weight))
        diversity = float(np.add.reduce(weight * DISTANCE.total(size, counts)))
        if may_be_inexact and size > 1:
            largest = max(diversity, abs(value), float((weight * counts).sum()))
            require_exact(largest, "The diversity weights of the solutions")
    distances = _SetDistances(chosen, weight, integral)
    overlap = None if best_size is None else Overlap(best_size, distances.size)
    return Measures(distances, diversity, overlap)


def result_of(
    verdict: Verdict,
    solutions: list[Solution],
    measures: Measures,
    best_weight: Number,
    metadata: Metadata,
    wording: Wording,
) -> Result:
    """The result of any search."""
    evidence, size, overlap = verdict.evidence, len(solutions), measures.overlap
    if overlap is None:
        value, (bound, gap, optimal) = evidence.value, claims_from(evidence)
    else:
        counted_pairs = pairs(size) if verdict.options.objective == "sum" else 1
        bound, gap, optimal = claims_from(evidence, overlap.full * counted_pairs)
        value, bound = 0.0 - evidence.value, 0.0 - bound  # The engine maximises minus the overlap.
    notes = [*metadata.notes, *wording.before]
    if verdict.cut_short_by:
        notes.append(f"{verdict.cut_short_by}; this is the best set so far, and the bound holds.")
    if not evidence.full:
        notes.append(_too_few(verdict, size, metadata, wording, best_weight))
    number = int if evidence.integral else float
    return Result(
        tuple(solutions),
        measures.distances,
        metadata,
        best_weight=best_weight,
        diversity=number(measures.diversity),
        value=number(value),
        bound=number(bound) if -np.inf < bound < np.inf else float(bound),
        gap=float(gap),
        optimal=bool(optimal),
        exhausted=bool(evidence.exhausted),
        method=verdict.method,
        notes=(*notes, *wording.after),
        factor=wording.factor,
        best_bound=wording.best_bound,
        _overlap=overlap,
    )


def verdict_of(run: Run) -> Verdict:
    space, members = run.space, run.members
    require_limits(run.options, space.limits, [*map(space.costs.__getitem__, members)], members)
    method = ", ".join(run.steps) or "one best solution"
    cause = run.clock.cause_of_stop if run.stopped and not run.proven else None
    return Verdict(run.options, run.evidence, method, run.stopped, cause)


def require_limits(
    options: Options, limits: Limits, costs: list[float], identities: Sequence[Hashable]
) -> None:
    """The last guard of the promises. It fails only through a fault of ours or of an oracle."""
    sound = (
        max(costs) <= limits.cap
        and (costs[0] <= limits.best or not options.include_best)
        and (not options.distinct or len(set(identities)) == len(costs))
    )
    if not sound:
        raise AssertionError("manyways built a set that breaks its limits; please report this.")


def _too_few(
    verdict: Verdict, size: int, metadata: Metadata, wording: Wording, best_weight: Number
) -> str:
    """The note on a set that is short of k solutions."""
    plural = wording.plural or f"{metadata.short_noun}s"
    start = f"Only {size} of the {verdict.options.k} {plural} asked for"
    remedy = wording.remedy
    if remedy is None:
        remedy = verdict.options.remedy(best_weight, *wording.rules)
    if verdict.evidence.exhausted:
        return f"{start}: no more exist within the limits. {remedy}".strip()
    remedy = "Allow more time." if verdict.stopped else remedy
    return f"{start}: no more were found, though more may exist. {remedy}".strip()
