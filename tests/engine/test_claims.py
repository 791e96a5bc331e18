"""The formula for claims, and the driver's hold on a run's evidence."""

import math
from itertools import product

import numpy as np
import pytest

from manyways.engine.core.claims import Evidence, claims_from
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.run import Run
from manyways.engine.core.space import Answer, Space
from manyways.engine.driver import Attempt, Restart, drive


@pytest.mark.parametrize(
    ("evidence", "full_overlap", "expected"),
    [
        (Evidence(90, 100, True, True), None, (100, 0.1, False)),
        (Evidence(100, 100, True, True), None, (100, 0, True)),
        (Evidence(100, 100, True, False), None, (100, 0, False)),
        (Evidence(90, 100, True, False, settled=True), None, (90, 0, True)),
        (Evidence(90, math.inf, True, True), None, (math.inf, 1, False)),
        (Evidence(1e12, 1e12 + 1, True, True), None, (1e12 + 1, 1 / (1e12 + 1), False)),
        (Evidence(1e12, 1e12 + 1, False, True), None, (1e12, 0, True)),
        (Evidence(100, 100, True, True, cheapest=False), None, (100, 0, False)),
        (Evidence(100, 100, True, True, assumed=True), None, (100, 0, False)),
        (Evidence(110, 100, True, True, assumed=True, overshot=True), None, (100, 0, False)),
        (Evidence(-30, -10, True, True), 200, (-10, 0.1, False)),
        (Evidence(-30, -15, True, True), 0, (-15, 0.5, False)),
        (Evidence(0, 0, True, True), 0, (0, 0, True)),
    ],
)
def test_claims_of_one_set(evidence, full_overlap, expected):
    assert claims_from(evidence, full_overlap) == expected


@pytest.mark.parametrize("integral", [False, True])
def test_many_sets_get_the_claims_that_each_would_alone(integral):
    scores, flags = [0.0, -1.0, -1 - 1e-12, -7.0], [False, True]
    rows = [*product(scores, scores, flags, flags, flags, [0.0, 20.0])]
    value, bound, full, settled, cheapest, scale = map(np.array, zip(*rows, strict=True))
    together = claims_from(Evidence(value, bound, integral, full, settled, cheapest), scale)
    alone = [claims_from(Evidence(*row[:2], integral, *row[2:5]), row[5]) for row in rows]
    assert [*zip(*together, strict=True)] == alone


class TwoPoints(Space):
    def __init__(self):
        super().__init__(Options(k=2), Limits(0, 0), Clock())
        self.costs = [0, 0]

    def scores(self, rows, columns):
        return 5.0 * np.not_equal.outer(rows, columns)

    def furthest(self, request):
        return Answer([1], math.inf)


def take_both(run):
    run.offer([0, 1])


def test_a_restart_leaves_the_false_evidence_behind():
    first = Run(TwoPoints())

    def refute_the_first(run):
        if run is first:
            raise Restart

    run = drive(
        Attempt(first, [take_both, lambda run: run.tighten(5)]),
        final=[refute_the_first],
        restart=lambda _: Attempt(Run(TwoPoints()), [take_both, lambda run: run.tighten(10)]),
    )
    assert first.proven
    assert claims_from(run.evidence) == (10, 0.5, False)


def test_evidence_after_the_search_is_refused():
    run = drive(Attempt(Run(TwoPoints()), [take_both]))
    run.tighten(5)
    with pytest.raises(AssertionError, match="revised a claim"):
        _ = run.evidence
