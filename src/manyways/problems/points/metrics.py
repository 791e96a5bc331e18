"""SciPy's metrics by name: what each needs of the points, and which bounds it allows."""

import math
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from manyways.arrays import Floats, Ints
from manyways.errors import InputError, quoted
from manyways.io.matrices.data import Points
from manyways.io.matrices.point_columns import frame_warning
from manyways.problems.points.bits import BIT_METRICS, BitDistances
from manyways.problems.points.distances import Distances, FunctionDistances, MatrixDistances
from manyways.problems.points.inputs import points_for, points_of
from manyways.rounding import SUM_ERROR, TOTAL_ERROR, USER_DISTANCE_ERROR

# Each name, and then its aliases.
_SPELLINGS = (
    "braycurtis", "canberra", "chebyshev chebychev cheby cheb ch", "cityblock cblock cb c",
    "correlation co", "cosine cos", "dice", "euclidean euclid eu e", "hamming matching hamm ha h",
    "jaccard jacc ja j", "jensenshannon js", "mahalanobis mahal mah", "minkowski pnorm mi m",
    "rogerstanimoto", "russellrao", "seuclidean se s", "sokalsneath", "sqeuclidean sqeuclid sqe",
    "yule",
)  # fmt: skip
_NAMES = {alias: line.split()[0] for line in _SPELLINGS for alias in line.split()}
# Minkowski's default power is 2.
_EUCLIDEAN = {"euclidean", "minkowski", "seuclidean", "mahalanobis"}
_METRICS = _EUCLIDEAN | {
    "canberra", "chebyshev", "cityblock", "hamming", "jaccard", "jensenshannon", "rogerstanimoto",
    "sokalsneath",
}  # fmt: skip
_NEGATIVE_TYPE = _EUCLIDEAN | {"cityblock", "hamming", "sqeuclidean", "cosine", "correlation"}
_BOOLEAN = {"dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule"}
# The absolute errors of metrics that subtract nearly equal numbers. The last then takes a root.
_ERRORS = {"cosine": SUM_ERROR, "correlation": SUM_ERROR, "jensenshannon": USER_DISTANCE_ERROR}
# The greatest distance that each allows, and that for points without negative coordinates.
_RANGES = {"cosine": 2.0, "correlation": 2.0, "hamming": 1.0, "jaccard": 1.0}
_RANGES_UNSIGNED = {"braycurtis": 1.0, "cosine": 1.0, "jensenshannon": math.sqrt(math.log(2))}


def distances_of(given: Any, metric: Any, k: int) -> Distances:
    """The distances between the points, of which k will be chosen."""
    if callable(metric):
        return FunctionDistances(points_for(given, metric), metric)
    name = metric.lower() if isinstance(metric, str) else None
    if name == "precomputed":
        return MatrixDistances(points_of(given, matrix=True), k)
    if name not in _NAMES:
        raise InputError(
            f"There is no metric {quoted(metric)}; choose one of "
            f'{", ".join(dict.fromkeys(_NAMES.values()))}, or "precomputed" for a matrix.'
        )
    points = points_of(given, matrix=False, bits=_NAMES[name] in BIT_METRICS)
    if points.columns is not None and not isinstance(given, Points):
        points = points._replace(input_warnings=(frame_warning(points.columns, points.values),))
    kind = BitDistances if points.values.dtype == np.bool_ else NamedDistances
    return kind(points, _NAMES[name])


class NamedDistances(Distances):
    """Distances in a metric that SciPy's `cdist` knows by name."""

    def __init__(self, points: Points, name: str) -> None:
        super().__init__(points)
        _require_domain(points, name)
        self.metric, self.negative_type = name in _METRICS, name in _NEGATIVE_TYPE
        self.error = _ERRORS.get(name, 0.0)
        self.greatest = _range(points.values, name)
        self.cost = 5 + points.values.shape[1] * (1 if name in _EUCLIDEAN else 3)
        self._name = "euclidean" if name in _EUCLIDEAN else name
        self._values = points.values
        # For these two, SciPy would estimate the variances anew from the rows of each call.
        if name in ("seuclidean", "mahalanobis") and self.size > 1:
            self._values = _standardised(points, name)
            if name == "mahalanobis":
                self._values = _decorrelated(self._values, points.name)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        block = cdist(self._values[rows], self._values[columns], self._name)
        return self._checked(block, rows, columns)

    def along(self, row: int, start: int, stop: int) -> Floats:
        block = cdist(self._values[row : row + 1], self._values[start:stop], self._name)
        return np.asarray(self._checked(block, np.array([row]), np.arange(start, stop))[0])

    def _checked(self, block: Floats, rows: Ints, columns: Ints) -> Floats:
        if self._name in ("euclidean", "sqeuclidean", "cityblock", "chebyshev"):
            return block
        block[np.equal.outer(rows, columns)] = 0
        if self._name == "jensenshannon":  # Rounding can leave a negative number under the root.
            block[np.isnan(block)] = 0
        if not np.isfinite(block).all():
            row, column = np.argwhere(~np.isfinite(block))[0]
            one, other = int(rows[row]), int(columns[column])
            raise self.undefined(one, other, block[row, column], self._name)
        return np.clip(block, 0, self.greatest, out=block)


def _range(values: Floats, name: str) -> float:
    if name in _RANGES_UNSIGNED and values.min() >= 0:
        return _RANGES_UNSIGNED[name]
    return float(values.shape[1]) if name == "canberra" else _RANGES.get(name, math.inf)


def _require_domain(points: Points, name: str) -> None:
    values = points.values
    if name in _BOOLEAN:
        points.refuse((values != 0) & (values != 1), f"the metric {name} takes only 0 and 1")
    if name == "jensenshannon":
        points.refuse(values < 0, f"the metric {name} takes no negative number")
    if name in ("cosine", "jensenshannon", "correlation"):
        flat = ~(values != (values[:, :1] if name == "correlation" else 0)).any(axis=1)
        if flat.any():
            row = int(flat.argmax())
            raise InputError(
                f"All coordinates in {points.row(row)} of {points.name} are {values[row, 0]:g}, "
                f"so its {name} distances are NaN; leave the point out or change the metric."
            )


def _standardised(points: Points, name: str) -> Floats:
    values = points.values
    deviation = values.std(axis=0, ddof=1)
    if (constant := (np.ptp(values, axis=0) == 0) | (deviation == 0)).any():
        raise InputError(
            f"The {points.column(int(constant.argmax()))} of {points.name} does not vary, and "
            f"{name} divides by its variance; leave the column out."
        )
    centred = values - values.mean(axis=0)
    centred /= deviation
    return centred


def _decorrelated(values: Floats, name: str) -> Floats:
    variances, axes = np.linalg.eigh(values.T @ values / (len(values) - 1))
    if variances[0] <= TOTAL_ERROR * variances[-1]:
        raise InputError(
            f"The covariance matrix of {name} is singular, and mahalanobis needs its inverse; "
            "leave out columns that depend on others, and give more points than columns."
        )
    return np.asarray(values @ (axes / np.sqrt(variances)))
