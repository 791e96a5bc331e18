"""A model as a family of the engine: a solution is the set of distance variables that are 1.

The oracle answers from the pool of solutions met so far where it can, and otherwise solves an
integer program with the best known answer as its cutoff. Solves are costly, so it also decides when
another is worth its time. A large model is searched in parts, by large neighbourhood search.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.bounds.subgradient import subgradient_bound
from manyways.engine.core.family import Depth, Effort, Family, Found, Query, Setting
from manyways.engine.core.options import Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.driver import Restart, bound_by_even_split
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.insertion import insert
from manyways.engine.steps.swaps import swap
from manyways.graph.columns.weights import Weights
from manyways.problems.milp.binary.flips import FlipSearch
from manyways.problems.milp.binary.gain_solver import GainSolver
from manyways.problems.milp.binary.solution_pool import Completion, SolutionPool
from manyways.problems.milp.incumbent import allow_for_unproven, limits_of
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.solver import unsolved

# Listing ends after this much work: simplex iterations, and for each solve a share of the matrix.
_LISTING_WORK = 3000
_MOST_LISTED = 200
_SOLVE_WORK = 10
# If the optimal solutions are no more than this many, they are listed and never sought again.
_FEW_OPTIMA = 3
# Under "min": how many solves seek further solutions, and how many flip searches go with each.
_PROBING_SOLVES, _FLIPS_A_SOLVE = 30, 25
# A full set gets this many simplex iterations to improve, and as many again for each 5% rise.
_PATIENCE, _RISE = 8000, 0.05
# In a large model, one oracle call solves at most this many parts, and ends after so many failures.
_PARTS, _FAILED_PARTS = 6, 2


class ModelFamily(Family):
    avoids = True

    def __init__(
        self, optimiser: Optimiser, columns: Ints, weights: Weights, options: Options, gap: float
    ) -> None:
        model, clock = optimiser.model, optimiser.clock
        self.model, self.columns, self._optimiser = model, columns, optimiser
        self._pool = pool = SolutionPool(optimiser, columns, options, gap)
        self._gain_solver = GainSolver(pool, options.seed)
        self._incumbent = pool.cheapest  # the limit rests on it
        self._listed_to = -math.inf  # every solution that costs at most this is in the pool
        self._hurried = options.quick
        # While a full set is being improved: its run, and the work and the sum when that began.
        self._improving: tuple[Run[Pool], int, float] | None = None
        is_fixed = model.lower[columns] == model.upper[columns]
        diversity = np.where(is_fixed, 0.0, weights.values), weights.integral
        best, limits = self._incumbent.solution, limits_of(model, self._best_values, options)
        super().__init__(Setting(model.cost[columns], *diversity, best, limits, options, clock))
        self._by_flips, self._probed = FlipSearch.pay(model, columns), 0
        self.probes = _PROBING_SOLVES * (_FLIPS_A_SOLVE if self._by_flips else 1)
        swaps = min(4 * options.k, 60)
        self.effort = Effort(swaps=swaps, subgradient_steps=6, listing=max(_MOST_LISTED, options.k))

    @property
    def _best_values(self) -> Floats:
        assert self._incumbent.values is not None
        return self._incumbent.values

    @property
    def incumbent(self) -> tuple[float, float]:
        """Its cost, and a lower bound on any better solution, which is infinite if none exists."""
        return self.model.cost_at(self._best_values), self._pool.lower_bound

    @property
    def optimum_is_proven(self) -> bool:
        return self._pool.proven

    def adopt_incumbent(self) -> None:
        """Rest the limit on the best solution known, for a new attempt."""
        self._incumbent, self._improving = self._pool.cheapest, None
        self.best = self._incumbent.solution
        self.limits = limits_of(self.model, self._best_values, self.options)
        self._pool.begin(self.limits.cap)

    def check_incumbent(self, run: Run[Pool]) -> None:
        """The final step: restart if the incumbent was bettered, and else say how sure it is."""
        if self._pool.cheapest is not self._incumbent:
            raise Restart
        if run.exhausted or self._listed_to >= self.limits.best:
            self._pool.met_all_better()
        if not run.exhausted and self._may_miss_optima(run.space):
            run.retract()
            bound_by_even_split(run)
        allow_for_unproven(run, *self.incumbent)

    def _may_miss_optima(self, pool: Pool) -> bool:
        """Whether an exact choice took a solution for too dear to come first, which may be optimal.

        That can happen where the completion of the solution was capped.
        """
        options, best = self.options, self.limits.best
        if not (options.include_best and (options.exact or self._listed_to >= best)):
            return False
        dearer = [member for member, cost in enumerate(pool.costs) if best < cost < math.inf]
        completions = map(self.completion, pool.of(dearer))
        return any(min(one.cost, one.lower_bound) <= best for one in completions)

    def fill(self, run: Run[Pool]) -> None:
        """Furthest insertion. Under a time limit, a quick set and a bound come first."""
        if self.options.time_limit is not None:
            self._hurried = True
            swap(run, insert(run, [0]), self.options.k if self._parts_only else 0)
            if not run.proven:
                subgradient_bound(run, 1)
            self._hurried = False
        if not run.proven:
            run.starts = [insert(run, [0], Depth.DEEP)]

    def improve(self, run: Run[Pool]) -> None:
        """Swaps, for as long as they pay."""
        self._improving = run, self._iterations(), run.total
        swap(run, run.starts[0], self.effort.swaps)
        run.starts = []
        choose_by_local_search(run)

    def _pays(self) -> bool:
        """Whether a full set has improved enough to warrant the simplex iterations that it took."""
        if self._improving is None or not self._improving[0].full:
            return True
        run, work, total = self._improving
        if self._pool.proven and self.options.objective == "sum" and 2 * run.value < run.bound:
            return True  # Else half the bound would take solves with no cap.
        rise = (run.total - total) / total if total > 0 else 0.0
        return self._iterations() - work <= _PATIENCE * (1 + max(0.0, rise) / _RISE)

    def completion(self, solution: Ints) -> Completion:
        return self._pool.completion(solution)

    def cost_of(self, solution: Ints) -> float:
        return self.completion(solution).cost

    def byproducts(self) -> list[Ints]:
        return self._pool.fresh()

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        if solution is self.best:
            yield from self._pool.within(self.limits.cap)
        yield from self._pool.complete_waiting()

    def search(self, query: Query) -> Found:
        found = self._search(query)
        if self._pool.cheapest is not self._incumbent and not self.clock.past_deadline:
            raise Restart
        return found

    def _search(self, query: Query) -> Found:
        pool, past_deadline = self._pool, self.clock.past_deadline
        only_best = query.limit <= self.limits.best < self.limits.cap
        if only_best and pool.proven and not (past_deadline or self._parts_only) and self._pays():
            _ = self._few_optima  # This lists them, once.
        if not past_deadline:
            pool.complete_promising()
        known, gain = pool.best_for(query, complete=not past_deadline)
        if query.limit <= self._listed_to:
            return Found(known, gain)
        most = float(np.maximum(query.gain, 0).sum())
        cutoff = max(gain, query.cutoff)
        if cutoff >= most or (past_deadline and known is not None):
            return Found(known, most)
        if query.depth < Depth.EXACT:
            # To match an unproven best solution is as hard as the proof that was given up.
            idle = cutoff > -math.inf and (not self._pays() or (only_best and not pool.proven))
            if idle or self._gain_solver.large:
                most = min(most, max(cutoff, self._gain_solver.relax(query)))
                if not idle and most > cutoff:
                    known, cutoff = self._climb(query, known, cutoff)
                if idle or cutoff >= most or (self._parts_only and cutoff > -math.inf):
                    return Found(known, max(most, cutoff))
        solution, dual_bound = self._gain_solver.ask(query, cutoff)
        if query.depth == Depth.EXACT and dual_bound == math.inf:
            raise unsolved(self.model)
        if solution is not None and query.gain[solution].sum() > cutoff:
            known, cutoff = solution, float(query.gain[solution].sum())
        return Found(known, min(most, dual_bound))

    def _climb(self, query: Query, known: Ints | None, cutoff: float) -> tuple[Ints | None, float]:
        """Large neighbourhood search: a few solves of parts, each around the best answer so far."""
        failures = 0
        for _ in range(_PARTS if self._parts_only and not self._pool.has_other_integers else 1):
            self._gain_solver.search_neighbourhood(
                query, cutoff, self.best if known is None else known
            )
            known, gain = self._pool.best_for(query)
            if gain <= cutoff and (failures := failures + 1) == _FAILED_PARTS:
                break
            cutoff = max(cutoff, gain)
        return known, cutoff

    @property
    def _parts_only(self) -> bool:
        """Whether to solve the whole model only for a solution that is missing."""
        return self._gain_solver.large and (self._hurried or not self._pool.proven)

    @cached_property
    def _flips(self) -> FlipSearch:
        return FlipSearch(self.model, self.columns)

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
        if slow and len(self._pool.within(self.limits.cap)) > self.options.k:
            return None
        return self._pool.within(self.limits.cap) if self._list(self.limits.cap, most) else None

    def _list(self, limit: float, most: int) -> bool:
        """Try to list every solution within the limit, by no-good cuts on those already met."""
        start, fixed_work = self._iterations(), 0.0
        while limit > self._listed_to:
            known = self._pool.within(limit)
            if len(known) > most or self._iterations() - start + fixed_work > _LISTING_WORK:
                return False
            fixed_work += _SOLVE_WORK + (self.model.matrix.nnz + len(known) * self.size) / 200
            any_other = Query(np.zeros(self.size), limit, Depth.DEEP, avoid=known)
            found = self._gain_solver.ask(any_other)
            if found.dual_bound == -math.inf:
                self._listed_to = limit
            elif found.solution is None:
                return False
        return True

    def _iterations(self) -> int:
        return self._gain_solver.iterations + self._optimiser.iterations
