"""A model as a family: a solution is the set of distance variables that are 1."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from manyways.arrays import Ints
from manyways.engine.bounds.heavy_elements import allow_for_heavy_elements
from manyways.engine.bounds.subgradient import subgradient_bound
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth, Effort, Family, Found, Query, Setting
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.driver import search
from manyways.engine.plans import FINISH
from manyways.engine.steps.bounding import bound_by_even_split, ensure_half_bound
from manyways.engine.steps.choosing.listed import choose_from_all
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.insertion import insert
from manyways.engine.steps.swaps import swap
from manyways.graph.columns.weights import Weights
from manyways.problems.milp.cost_limits import limits_of
from manyways.problems.milp.early import Early
from manyways.problems.milp.flips import Flips
from manyways.problems.milp.model import Model
from manyways.problems.milp.optimiser import Optimiser, unsolved
from manyways.problems.milp.queries import Queries
from manyways.problems.milp.weighed import Completion, Weighed

# Listing ends after this much work: simplex iterations, and for each solve a share of the matrix.
_LISTING_WORK = 3000
_MOST_LISTED = 200
_SOLVE_WORK = 10
# If the optimal solutions are no more than this many, they are listed and never sought again.
_FEW_OPTIMA = 3
# Under "min": the solves for further solutions, and the probes by flips that go with each.
_PROBING_SOLVES, _FLIPS_A_SOLVE = 30, 25
# A full set gets this many simplex iterations to improve, and as many again for each rise of 5%.
_PATIENCE, _RISE = 8000, 0.05
# In a large model, the solves of parts that one search may take, and that may fail.
_PARTS, _FAILED_PARTS = 6, 2


class _Bettered(Exception):
    """A solution turned up that is better than the one on which the limit rests."""


class ModelFamily(Family):
    """Every set that was weighed is remembered, and the best of them is each search's cutoff."""

    avoids = True

    def __init__(
        self,
        model: Model,
        columns: Ints,
        diversity_weights: Weights,
        options: Options,
        clock: Clock,
        mip_gap: float = 0.0,
    ) -> None:
        self.model, self.columns = model, columns
        self._optimiser = Optimiser(model, clock)
        early = Early.of_first_solve(model, options, clock, mip_gap)
        self._weighed = weighed = Weighed(model, columns, self._optimiser, early)
        self._queries = Queries(model, columns, weighed, options.seed, clock)
        self._leader = weighed.cheapest  # the limit rests on it
        self._listed_to = -math.inf  # every set that costs at most this has been weighed
        self._hurried = options.quick
        self._improving: tuple[Run[Pool], int, float] | None = None  # from this work and value on
        diversity_weight = np.where(
            model.lower[columns] == model.upper[columns], 0.0, diversity_weights.values
        )
        best, limits = self._leader.solution, self._limits(options)
        super().__init__(
            Setting(
                model.cost[columns],
                diversity_weight,
                diversity_weights.integral,
                best,
                limits,
                options,
                clock,
            )
        )
        self._by_flips, self._probed = Flips.pay(model, columns), 0
        self.probes = _PROBING_SOLVES * (_FLIPS_A_SOLVE if self._by_flips else 1)
        swaps = min(4 * options.k, 60)
        self.effort = Effort(swaps=swaps, subgradient_steps=6, listing=max(_MOST_LISTED, options.k))
        # Half the bound may take exact solves, which are as hard as the proof that was given up.
        finish = [step for step in FINISH if weighed.proven or step is not ensure_half_bound]
        begin = (allow_for_heavy_elements, bound_by_even_split, self._fill, self._improve)
        self.plan = (*begin, choose_from_all, *finish)

    @property
    def best_cost(self) -> float:
        """That of the best solution found."""
        assert self._leader.values is not None
        return self.model.cost_at(self._leader.values)

    @property
    def floor(self) -> float:
        """No better solution costs less; infinite once it is proven that there is none."""
        return self._weighed.floor

    def solve(self) -> Run[Pool]:
        """Search, and begin again from all that is known whenever the best solution is bettered."""
        weighed = self._weighed
        while True:
            weighed.begin(self.limits.any)
            late, self._improving = self.clock.tidying, None
            with suppress(_Bettered):
                run = search(self)
                run.stopped |= late
                if weighed.cheapest is self._leader:
                    break
            self._leader = weighed.cheapest
            self.best, self.limits = self._leader.solution, self._limits(self.options)
        if run.exhausted or self._listed_to >= self.limits.best:
            weighed.met_all_better()
        if not run.exhausted and self._may_miss_optima(run.space):
            run.retract()
            bound_by_even_split(run)
        return run

    def _may_miss_optima(self, pool: Pool) -> bool:
        """Whether a choice from a list ruled out, as the best solution, one that may be as good."""
        options, best = self.options, self.limits.best
        if not (options.include_best and (options.exact or self._listed_to >= best)):
            return False
        dearer = [member for member, cost in enumerate(pool.costs) if best < cost < math.inf]
        return any(
            min(one.cost, one.floor) <= best for one in map(self.completion, pool.of(dearer))
        )

    def _limits(self, options: Options) -> Limits:
        assert self._leader.values is not None
        return limits_of(self.model, self._leader.values, options)

    def _fill(self, run: Run[Pool]) -> None:
        """Against a time limit, a full set from the cheapest solves and some bound come first."""
        if self.options.time_limit is not None:
            self._hurried = True
            swap(run, insert(run, [0]), self.options.k if self._parts_only else 0)
            if not run.proven:
                subgradient_bound(run, 1)
            self._hurried = False
        if not run.proven:
            run.starts = [insert(run, [0], Depth.DEEP)]

    def _improve(self, run: Run[Pool]) -> None:
        self._improving = run, self._iterations(), run.total
        swap(run, run.starts[0], self.effort.swaps)
        run.starts = []
        choose_by_local_search(run)

    def _pays(self) -> bool:
        """Whether the rise of a full set still warrants the solves that it has taken."""
        if self._improving is None or not self._improving[0].full:
            return True
        run, work, total = self._improving
        if self._weighed.proven and self.options.objective == "sum" and 2 * run.value < run.bound:
            return True  # Else half the bound would take solves with no cap.
        rise = (run.total - total) / total if total > 0 else 0.0
        return self._iterations() - work <= _PATIENCE * (1 + max(0.0, rise) / _RISE)

    def completion(self, solution: Ints) -> Completion:
        """The best values with the distance variables fixed, so that a set has one weight."""
        return self._weighed.completion(solution)

    def cost_of(self, solution: Ints) -> float:
        return self.completion(solution).cost

    def byproducts(self) -> list[Ints]:
        return self._weighed.fresh()

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        if solution is self.best:
            yield from self._weighed.within(self.limits.any)
        yield from self._weighed.weigh_waiting()

    def search(self, query: Query) -> Found:
        found = self._search(query)
        if self._weighed.cheapest is not self._leader and not self.clock.tidying:
            raise _Bettered
        return found

    def _search(self, query: Query) -> Found:
        weighed, tidying = self._weighed, self.clock.tidying
        only_best = query.limit <= self.limits.best < self.limits.any
        if only_best and weighed.proven and not (tidying or self._parts_only) and self._pays():
            _ = self._few_optima
        if not tidying:
            weighed.catch_up()
        known, gain = weighed.best_for(query, weigh=not tidying)
        if query.limit <= self._listed_to:
            return Found(known, gain)
        most = float(np.maximum(query.gain, 0).sum())
        cutoff = max(gain, query.cutoff)
        if cutoff >= most or (tidying and known is not None):
            return Found(known, most)
        if query.depth < Depth.EXACT:
            # To match an unproven best solution is as hard as the proof that was given up.
            idle = cutoff > -math.inf and (not self._pays() or (only_best and not weighed.proven))
            if idle or self._queries.large:
                most = min(most, max(cutoff, self._queries.relax(query)))
                if not idle and most > cutoff:
                    known, cutoff = self._climb(query, known, cutoff)
                if idle or cutoff >= most or (self._parts_only and cutoff > -math.inf):
                    return Found(known, max(most, cutoff))
        solution, dual_bound = self._queries.ask(query, cutoff)
        if query.depth == Depth.EXACT and dual_bound == math.inf:
            raise unsolved(self.model)
        if solution is not None and query.gain[solution].sum() > cutoff:
            known, cutoff = solution, float(query.gain[solution].sum())
        return Found(known, min(most, dual_bound))

    def _climb(self, query: Query, known: Ints | None, cutoff: float) -> tuple[Ints | None, float]:
        """The best known answer after a few solves of parts, each around the best one so far."""
        failures = 0
        for _ in range(_PARTS if self._parts_only and not self._weighed.costly else 1):
            self._queries.near(query, cutoff, self.best if known is None else known)
            known, gain = self._weighed.best_for(query)
            if gain <= cutoff and (failures := failures + 1) == _FAILED_PARTS:
                break
            cutoff = max(cutoff, gain)
        return known, cutoff

    @property
    def _parts_only(self) -> bool:
        """Whether to solve the whole model only for a solution that is missing."""
        return self._queries.large and (self._hurried or not self._weighed.proven)

    @cached_property
    def _flips(self) -> Flips:
        return Flips(self.model, self.columns)

    def probe(self, query: Query, near: Ints) -> Ints | None:
        self._probed += 1
        values = self.completion(near).values
        if not self._by_flips or values is None or self._probed % _FLIPS_A_SOLVE == 0:
            return self.search(query).solution
        found = self.completion(self._flips.climb(values, query.gain, query.limit))
        return found.solution if found.values is not None and found.cost <= query.limit else None

    @cached_property
    def _few_optima(self) -> bool:
        return self._list(self.limits.best, _FEW_OPTIMA)

    def listing(self, most: int) -> list[Ints] | None:
        slow = self._parts_only or not self._pays()
        if slow and len(self._weighed.within(self.limits.any)) > self.options.k:
            return None
        return self._weighed.within(self.limits.any) if self._list(self.limits.any, most) else None

    def _list(self, limit: float, most: int) -> bool:
        """Try to meet every set within the limit, by excluding those met until none is left."""
        start, fixed_work = self._iterations(), 0.0
        while limit > self._listed_to:
            known = self._weighed.within(limit)
            if len(known) > most or self._iterations() - start + fixed_work > _LISTING_WORK:
                return False
            fixed_work += _SOLVE_WORK + (self.model.matrix.nnz + len(known) * self.size) / 200
            found = self._queries.ask(Query(np.zeros(self.size), limit, Depth.DEEP, avoid=known))
            if found.dual_bound == -math.inf:
                self._listed_to = limit
            elif found.solution is None:
                return False
        return True

    def _iterations(self) -> int:
        return self._queries.iterations + self._optimiser.iterations
