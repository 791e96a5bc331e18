"""From a finished run to the `Result` that users get."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.engine.core.measure import DISTANCE, pairs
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
    after: Iterable[str] = ()  # and after them, read only once the solutions are checked
    factor: float | None = None  # that the notes speak of
    plural: str | None = None  # by default that of the origin's noun
    best_bound: Number | None = None  # on the optimum, where that may be unproven


class _SetDistances:
    """The distances between sets of elements."""

    def __init__(self, solutions: list[Ints], diversity_weight: Floats, integral: bool) -> None:
        self._solutions, self._diversity_weight, self._integral = (
            solutions,
            diversity_weight,
            integral,
        )

    def _blocks(self) -> Iterator[tuple[int, Floats]]:
        # What all solutions have is in no distance, and would only add rounding.
        counts = np.bincount(np.concatenate(self._solutions), minlength=len(self._diversity_weight))
        parts = [np.sort(one[counts[one] < len(self._solutions)]) for one in self._solutions]
        index = Overlaps(parts, self._diversity_weight)
        for start, stop in index.blocks(len(parts)):
            yield start, index.distances(parts[start:stop], self._integral)

    def matrix(self, count: int | None = None) -> Array:
        if count is not None:
            return _SetDistances(
                self._solutions[:count], self._diversity_weight, self._integral
            ).matrix()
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
    # Solution 0 gives the best weight, unless the set has one that is as good.
    members = [*{*run.members, *([0] if pool.costs[run.members[0]] > pool.costs[0] else [])}]
    known, rank = {}, {}
    for member, solution in zip(members, solutions_of(pool.of(members)), strict=True):
        known[member] = solution
        rank[member] = pool.costs[member] > pool.limits.best, sign * solution.weight
    # Sums of floats in another order may rank tied solutions differently from the engine. Rules
    # for sets depend on which solution is first.
    run.reorder(rank.__getitem__, start=int(pool.has_set_rules))
    best_weight = known[min(known, key=rank.__getitem__)].weight
    return report_sets(run, [*map(known.__getitem__, run.members)], best_weight, metadata, wording)


def report_sets(
    run: Run[Pool],
    solutions: list[Solution],
    best_weight: Number,
    metadata: Metadata,
    wording: Wording,
) -> Result:
    """The result of a family whose solutions are sets. `solutions` stand for the run's members."""
    pool = run.space
    family, chosen = pool.family, pool.of(run.members)
    diversity = run.total
    # The quick test spares most sets the counting.
    large = (
        family.integral_diversity
        and run.k**2 * np.add.reduce(family.diversity_weight) >= EXACT_BELOW
    )
    if pool.overlap or large or not family.integral_diversity:
        size, counts = len(chosen), family.counts_of(chosen)
        diversity = float(np.add.reduce(family.diversity_weight * DISTANCE.total(size, counts)))
        if large and size > 1:
            largest = max(
                diversity, abs(run.value), float((family.diversity_weight * counts).sum())
            )
            require_exact(largest, "The diversity weights of the solutions")
    distances = _SetDistances(chosen, family.diversity_weight, family.integral_diversity)
    # The overlap of identical best solutions, against which a gap in overlap is measured.
    overlap = Overlap(family.best_diversity_weight, distances.size) if pool.overlap else None
    return report(run, solutions, distances, diversity, best_weight, metadata, wording, overlap)


def report(
    run: Run,
    solutions: list[Solution],
    distances: Pairwise,
    diversity: float,
    best_weight: Number,
    metadata: Metadata,
    wording: Wording,
    overlap: Overlap | None = None,
) -> Result:
    """The result of any run."""
    size = len(solutions)
    _check(run, size)
    value, bound = run.value, run.final_bound
    if overlap is not None:
        scale = overlap.whole * (pairs(size) if run.options.objective == "sum" else 1)
        value, bound = 0.0 - value, 0.0 - bound
        gap = 0.0 if value == bound else (value - bound) / (scale or value)
    else:
        gap = 0.0 if value >= bound else 1.0 if bound == np.inf else (bound - value) / bound
    number = int if run.space.granularity else float
    return Result(
        tuple(solutions),
        distances,
        metadata,
        best_weight=best_weight,
        diversity=number(diversity),
        value=number(value),
        bound=number(bound) if -np.inf < bound < np.inf else float(bound),
        gap=float(gap),
        optimal=bool(run.optimal),
        exhausted=bool(run.exhausted),
        method=", ".join(run.steps) or "one best solution",
        notes=(
            *metadata.notes,
            *wording.before,
            *(_notes(run, metadata, wording, best_weight) if run.stopped or size < run.k else ()),
            *wording.after,
        ),
        factor=wording.factor,
        best_bound=wording.best_bound,
        _overlap=overlap,
    )


def _check(run: Run, size: int) -> None:
    """The last guard of the promises. It fails only through a fault of ours or of an oracle."""
    space, members = run.space, run.members
    sound = (
        max(map(space.costs.__getitem__, members)) <= space.limits.any
        and (space.costs[members[0]] <= space.limits.best or not run.options.include_best)
        and (not run.options.distinct or len(set(members)) == size)
    )
    if not sound:
        raise AssertionError("manyways built a set that breaks its limits; please report this.")


def _notes(run: Run, metadata: Metadata, wording: Wording, best_weight: Number) -> list[str]:
    notes = []
    if run.stopped and not run.proven:
        cause = "The search was interrupted" if run.clock.watcher.interrupted else "Time ran out"
        notes.append(f"{cause}; this is the best set so far, and the bound holds.")
    if not run.full:
        plural = wording.plural or f"{metadata.short_noun}s"
        start = f"Only {len(run.members)} of the {run.k} {plural} asked for"
        remedy = wording.remedy
        if remedy is None:
            remedy = run.options.remedy(best_weight, *wording.rules)
        if run.exhausted:
            notes.append(f"{start}: no more exist within the limits. {remedy}".strip())
        else:
            remedy = "Allow more time." if run.stopped else remedy
            notes.append(f"{start}: no more were found, though more may exist. {remedy}".strip())
    return notes
