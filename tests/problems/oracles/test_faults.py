"""`mw.diversify` names each way in which a user's oracle breaks its contract."""

import math

import pytest

import manyways as mw
from tests.support.oracles import KINDS, subsets
from tests.support.switches.problems import by_insertion_alone


@pytest.mark.parametrize(
    ("kind", "change", "keywords", "message"),
    [
        ("sets", {"furthest": lambda _: [3]}, {}, "over the limit 3;"),
        ("sets", {"furthest": lambda _: [0, 3], "factors": (1, 1.5)}, {}, "than the factor 1.5"),
        ("objects", {"furthest": lambda _: [0], "maximize": True}, {}, "under the limit"),
        ("forced", {"furthest": lambda _: [0]}, {}, "has 0 of request.forced_out"),
        ("forced", {"furthest": lambda r: [1] if r.forced_in else None if r.forced_out else [0]},
         {}, "lacks 0 of request.forced_in"),
        ("sets", {"furthest": lambda _: [0]}, {}, "already chosen"),
        ("objects", {"furthest": lambda _: [0]}, {}, "already chosen"),
        ("sets", {"best": lambda: [1]}, {}, "beats the 2 of best"),
        ("sets", {"weight": lambda _: math.nan}, {}, "returned nan"),
        ("sets", {"weight": lambda _: "3"}, {}, "finite number"),
        ("sets", {"weight": lambda _: 1, "furthest": lambda _: 7}, {}, "no collection"),
        ("sets", {"weight": lambda _: 1, "furthest": lambda _: [9]}, {}, "has 9, which"),
        ("sets", {"weight": lambda _: 1, "furthest": lambda _: [[1]]}, {}, "unhashable"),
        ("sets", {"furthest": lambda _: [0, 0]}, {}, "more than once"),
        ("objects", {"distance": lambda *_: math.nan}, {}, "returned nan"),
        ("objects", {"distance": lambda *_: -1}, {}, "not be negative"),
        ("objects", {"distance": lambda *_: 1}, {}, "from itself"),
        ("sets", {"weight": lambda _: 0}, {}, "as a budget"),
        ("sets", {"weight": lambda _: -1}, {}, "as a budget"),
        ("sets", {"factors": 2}, {}, "pair"),
        ("sets", {"factors": (0.5, 1)}, {}, "at least 1"),
        ("sets", {"factors": (2, 1), "approximates": "similarity", "diameter": None}, {}, "needs"),
        ("sets", {"elements": None}, {}, "neither"),
        ("objects", {"elements": [1]}, {}, "both"),
        ("objects", {"accepts_forced": True}, {}, "needs elements"),
        ("sets", {"factors": (1, 2)}, {"exact": True}, "exact=True needs"),
        ("sets", {}, {"diversity_weight": -1}, "diversity_weight"),
        ("objects", {}, {"diversity_weight": 1}, "into distance"),
    ],
)  # fmt: skip
def test_faults_are_named(kind, change, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.diversify(subsets(kind, **change), 5, stretch=3, **keywords)


def test_a_solution_that_is_changed_later_is_noticed():
    buffer = [0]

    def furthest(_):
        buffer[0] = 1
        return buffer

    with pytest.raises(mw.InputError, match="return a copy"), by_insertion_alone():
        mw.diversify(subsets("sets", best=lambda: buffer, furthest=furthest), 2, stretch=3)


def test_no_solution():
    with pytest.raises(mw.NoSolutionError):
        mw.diversify(subsets("sets", best=lambda: None), 2)
    with pytest.raises(mw.NoSolutionError, match="budget"):
        mw.diversify(subsets("sets"), 2, budget=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("error", [TypeError("mine"), StopIteration(), KeyError(1)])
def test_the_users_exceptions_pass_through(kind, error):
    def furthest(_):
        raise error

    with pytest.raises(type(error)) as caught:
        mw.diversify(subsets(kind, furthest=furthest), 2)
    assert caught.value is error
