"""Solutions in order of gain, from an oracle that can itself leave out given ones."""

import math

from manyways.arrays import Ints
from manyways.engine.core.family import Family, Query


class Exclusion:
    """A ranking that takes one oracle call a solution, where Lawler's takes one an element."""

    def __init__(self, family: Family, query: Query) -> None:
        self._family, self._query = family, query
        self._given_up = False
        self.dual_bound = math.inf

    @property
    def hopeful(self) -> bool:
        return not self._given_up and self.dual_bound > self._query.cutoff

    def take(self, patience: float = math.inf) -> Ints | None:
        if not self.hopeful:
            return None
        query = self._query
        self._family.clock.check()
        solution, dual_bound = self._family.search(query)
        self.dual_bound = min(self.dual_bound, dual_bound)
        if solution is None or query.gain[solution].sum() <= query.cutoff:
            self._given_up = True
            return None
        self._query = query._replace(avoid=(*query.avoid, solution))
        return solution
