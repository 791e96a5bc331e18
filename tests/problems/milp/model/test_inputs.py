"""The files and arrays that `mw.milp` takes as a model, and what it refuses."""

import bz2
import gzip
import lzma
import signal
import threading

import highspy
import numpy as np
import pulp
import pytest
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

import manyways as mw
from tests.support.models import SITES_LP

BINARY = {"integrality": 1, "bounds": (0, 1)}


@pytest.fixture
def sites(tmp_path):
    (path := tmp_path / "sites.lp").write_text(SITES_LP)
    return path


def loaded(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    return solver


def answer(model, **keywords):
    return [(one.weight, one.edges) for one in mw.milp(model, 2, budget=9, **keywords)]


APART = [(7, ["open_a", "open_b"]), (9, ["open_c", "open_d"])]
SAVINGS = {
    "": str.encode,
    ".gz": lambda text: gzip.compress(text.encode()),
    ".bz2": lambda text: bz2.compress(text.encode()),
    ".xz": lambda text: lzma.compress(text.encode()),
    ".txt": lambda text: text.replace("\n", "\r\n").rstrip().encode("utf-16"),
}


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("suffix", SAVINGS)
def test_files(sites, kind, suffix):
    loaded(sites).writeModel(str(plain := sites.with_name(f"plain.{kind}")))
    (path := sites.with_name(f"saved.{kind}{suffix}")).write_bytes(
        SAVINGS[suffix](plain.read_text())
    )
    assert answer(path) == APART


MPS = "NAME x\nROWS\n N c\n L r\nCOLUMNS\n x c 1 r 2\nRHS\n b r 1\nBOUNDS\n BV b x\nENDATA\n"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.lp", "", "a.lp"),
        ("a.lp", "hello world\n", "a.lp"),
        ("a.mps", "hello\n", "a.mps"),
        ("a.lp", "Minimize\nEnd\n", "holds no variables"),
        ("a.lp", SITES_LP[:-12], "a.lp"),
        ("a.mps", MPS.replace("ENDATA\n", ""), "a.mps"),
        ("a.mps", MPS.replace("r 2", "typo 2"), '"typo".* not defined'),
        ("a.lp", SITES_LP.replace("2 stock", "[ 2 stock^2 ] / 2"), "quadratic"),
    ],
)
def test_bad_files(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(mw.InputError, match=message):
        mw.milp(tmp_path / name, 2)


def test_a_highs_model_stays_as_it_was(sites):
    solver, before, after = loaded(sites), sites.with_name("1.mps"), sites.with_name("2.mps")
    highspy.Highs.resetGlobalScheduler(True)
    solver.setOptionValue("threads", 2)
    solver.setOptionValue("mip_rel_gap", 0.5)
    solver.run()
    solver.writeModel(str(before))
    assert [answer(one) for one in (solver, solver.getLp(), solver.getModel())] == [APART] * 3
    solver.writeModel(str(after))
    assert before.read_text() == after.read_text()
    assert solver.getOptions().mip_rel_gap == 0.5
    solver.clearSolver()
    assert solver.run() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


ROW = LinearConstraint(csr_array([[1, 1, 1, 1]]), 2, 2)


@pytest.mark.parametrize("constraints", [ROW, [ROW] * 3, ([1] * 4, 2, 2), [([1] * 4, 2, 2)] * 3])
def test_the_arguments_of_scipy(constraints):
    arguments = {"integrality": np.ones(4), "bounds": Bounds(0, 1), "constraints": constraints}
    expected = [(6, ["x0", "x1"]), (8, ["x2", "x3"])]
    assert answer(np.array([3, 3, 4, 4]), **arguments) == expected
    assert answer({"c": [3, 3, 4, 4], **arguments}) == expected


@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_pulp_keeps_its_sense(tmp_path, writer):
    problem = pulp.LpProblem("pick", pulp.LpMaximize)
    a, b = (problem.add_variable(name, cat="Binary") for name in "ab")
    problem += 2 * a + 3 * b
    problem += a + b <= 1
    getattr(problem, writer)(str(tmp_path / "model"))
    assert [one.weight for one in mw.milp(tmp_path / "model", 3, stretch=1.5)] == [3, 2]


def test_named_variables_and_their_weights(sites):
    result = mw.milp(sites, 9, budget=9, variables=["open_d", "open_c"], diversity_weight=[10, 1])
    assert [(one.weight, one.edge_ids.tolist()) for one in result[::3]] == [(7, []), (9, [2, 3])]
    assert (len(result), result.diversity) == (4, 44)
    by_name = mw.milp(sites, 2, budget=9, diversity_weight={"open_*": 1, "open_d": 10})
    assert by_name.diversity == 13


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"variables": ["stock"]}, '"stock" of sites.lp is not binary'),
        ({"variables": "shut"}, '"shut" in variables names no binary variable.*"open_a"'),
        ({"variables": []}, "variables is empty"),
        ({"diversity_weight": {"open_a": 2}}, 'no value for the variable "open_b"'),
        ({"diversity_weight": {"*": 1, "stock": 2}}, "is not binary"),
        ({"diversity_weight": [1, 1, -1, 1]}, '"open_c".*negative'),
        ({"bounds": (0, 1)}, "only with a vector of costs"),
    ],
)
def test_bad_keywords(sites, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.milp(sites, 2, **keywords)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"c": [1, 2]}, "no binary variable"),
        ({"c": []}, "no binary variable"),
        ({"c": [1, -1], "integrality": 1, "bounds": (0, [1, np.inf])}, "unbounded"),
        ({"c": [1, 1], **BINARY}, "is 0, and stretch.*budget"),
        ({"c": [-1, 1], **BINARY}, "is -1, and stretch.*budget"),
        ({"c": [1, np.nan], **BINARY}, '"x1".*no finite cost'),
        ({"c": [1, 1], **BINARY, "constraints": ([[1, np.nan]], 0, 1)}, '"x1".*NaN'),
        ({"c": [1, 1], **BINARY, "constraints": ([[1, 1, 1]], 0, 1)}, "3 columns"),
        ({"c": [1, 1], "integrality": [1, 2], "bounds": ([0, 1], [1, np.inf])}, "no finite bound"),
        ({"c": [1], "integrality": 7}, "0, 1, 2 or 3"),
        ({"cost": [1]}, 'needs "c"'),
        (None, "NoneType"),
    ],
)
def test_bad_models(model, message):
    with pytest.raises(mw.InputError, match=message):
        mw.milp(model, 2, stretch=1.1)


@pytest.mark.parametrize("upper", [1, np.inf, -1])
def test_infeasible_is_not_unbounded(upper):
    with pytest.raises(mw.NoSolutionError, match="infeasible"):
        mw.milp([1, -1], 2, integrality=1, bounds=(0, [1, upper]), constraints=([2, 0], 1, 1))


def test_no_time_for_the_first_solve(sites):
    with pytest.raises(mw.ManywaysError, match=r"before a solution of sites\.lp was found"):
        mw.milp(sites, 2, time_limit=0)


def test_ctrl_c_ends_the_first_solve():
    rows = np.random.default_rng(0).integers(0, 100, (5, 45))  # A market split takes hours.
    halves = rows.sum(axis=1) // 2
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            mw.milp([1] * 45, 2, constraints=(rows, halves, halves), time_limit=20, **BINARY)
    finally:
        timer.cancel()
        after = signal.signal(signal.SIGINT, before)
    assert after is signal.default_int_handler


def test_another_code_page_is_refused_with_a_remedy_that_exists(sites):
    sites.write_bytes(f"\\ Склады\n{SITES_LP}".encode("cp1251"))
    with pytest.raises(mw.InputError, match=r"save it as UTF-8\.$"):
        mw.milp(sites, 2)
