"""Hill climbing by flips of one or two binary variables, for new solutions without a solver."""

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.problems.milp.model.arrays import Model

# The most moves times rows that one step may look at.
_MOST_WORK = 60_000
_STEPS = 8


class FlipSearch:
    """The other variables keep their values, so a set that comes back must still be completed."""

    def __init__(self, model: Model, columns: Ints) -> None:
        self._model, self._columns = model, columns
        self._free = model.lower[columns] < model.upper[columns]
        self._effect = np.vstack([model.matrix[:, columns].toarray(), model.cost[columns]])
        # A move flips two variables. The last place stands for none.
        self._first, self._second = np.triu_indices(len(columns) + 1, 1)

    @staticmethod
    def pay(model: Model, columns: Ints) -> bool:
        """Whether a step is quick, and completing a set takes no integer program."""
        work = len(columns) ** 2 // 2 * (len(model.row_lower) + 1)
        return work <= _MOST_WORK and int(model.integer.sum()) <= len(columns)

    def climb(self, values: Floats, gain: Floats, limit: float) -> Ints:
        """The set that the moves of most gain lead to, each within the rows and the limit."""
        model, first, second = self._model, self._first, self._second
        sums = np.append(model.matrix @ values, model.cost_at(values))[:, None]
        lower = np.append(model.row_lower, -np.inf)[:, None]
        upper = np.append(model.row_upper, limit)[:, None]
        sign = np.where(values[self._columns] > 0.5, -1.0, 1.0)
        effect, rise = np.zeros((len(sums), len(sign) + 1)), np.zeros(len(sign) + 1)
        for _ in range(_STEPS):
            effect[:, :-1] = self._effect * sign
            rise[:-1] = np.where(self._free, gain * sign, -np.inf)
            after = sums + effect[:, first] + effect[:, second]
            fits = ((after >= lower) & (after <= upper)).all(axis=0)
            rises = np.where(fits, rise[first] + rise[second], -np.inf)
            if not rises.max(initial=0) > 0:
                break
            move = rises.argmax()
            sums = after[:, [move]]
            sign[[place for place in (first[move], second[move]) if place < len(sign)]] *= -1
        return np.flatnonzero(sign < 0)
