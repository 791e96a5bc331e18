"""An upgrade never runs the machine code of the version before it."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import manyways as mw
from manyways.kernels import cache, jit
from tests.support.switches.kernels import with_numbas_cache, without_a_writable_cache

SOURCES = {
    "deep": """
from typing import NamedTuple
import numpy as np
from manyways.kernels.jit import helper
STEP = 1
SCALE = 1
TABLE = np.array([0, 0])
class Pair(NamedTuple):
    low: int; high: int
@helper
def bump(x, extra=0):
    return x + STEP + TABLE[1] + extra
""",
    "middle": """
from deep import bump
from manyways.kernels.jit import helper
@helper
def twice(x):
    return bump(bump(x))
""",
    "top": """
import deep
from middle import twice
from manyways.kernels.jit import kernel
def low():
    "Plain Python that shares its name with a field."
@kernel
def answer(pair):
    return twice(pair.low) * deep.SCALE
""",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the three modules afresh. Gives the answer, and whether it came from the cache."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)

    def fresh(tuple_name="Pair"):
        try:
            top = importlib.import_module("top")
            value = top.answer(getattr(top.deep, tuple_name)(low=10, high=20))
            return value, bool(top.answer.stats.cache_hits)
        finally:
            for name in SOURCES:
                sys.modules.pop(name, None)

    return fresh


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("x + STEP", "x - STEP", 8),
        ("STEP = 1", "STEP = 2", 14),
        ("SCALE = 1", "SCALE = 3", 36),
        ("[0, 0]", "[0, 4]", 20),
        ("extra=0", "extra=3", 18),
        ("low: int; high: int", "high: int; low: int", 12),
    ],
)
def test_a_change_two_files_away_compiles_anew(run, tmp_path, old, new, expected):
    assert run() == (12, False)
    edit(tmp_path / "deep.py", old, new)
    assert run() == (expected, False)


def test_a_renamed_tuple_compiles_anew(run, tmp_path):
    run()
    edit(tmp_path / "deep.py", "Pair", "Couple")
    assert run("Couple") == (12, False)


def test_plain_python_compiles_nothing(run, tmp_path):
    run()
    edit(tmp_path / "deep.py", "STEP = 1", "def read(): pass\nSTEP = 1")
    assert run() == (12, True)


def test_old_machine_code_is_deleted(run, tmp_path):
    run()
    edit(tmp_path / "deep.py", "STEP = 1", "STEP = 2")
    run()
    assert sorted(path.suffix for path in tmp_path.rglob("*.nb?")) == [".nbc", ".nbi"]


def test_numbas_own_cache_is_not_read(run, tmp_path):
    """The release of commit 73fe5ef left such files."""
    with with_numbas_cache():
        assert [run(), run()] == [(12, False), (12, True)]
    edit(tmp_path / "deep.py", "STEP = 1", "STEP = 2")
    assert run() == (14, False)


def test_what_cannot_be_followed_is_not_cached(run, tmp_path):
    edit(tmp_path / "deep.py", "jit import helper", "jit import helper\nimport numba.extending")
    edit(tmp_path / "deep.py", "@helper", "@numba.extending.register_jitable")
    assert [run(), run()] == [(12, False), (12, False)]


def test_no_writable_folder(run):
    with without_a_writable_cache():
        assert [run(), run()] == [(12, False), (12, False)]


def kernels_of_the_package():
    for module in pkgutil.walk_packages(mw.__path__, "manyways."):
        path = Path(module.module_finder.find_spec(module.name).origin)
        if "kernels.jit" in path.read_text(encoding="utf-8"):
            yield from vars(importlib.import_module(module.name)).values()
    yield from jit.fixed_kernels


def test_every_kernel_has_a_key_of_its_own():
    kernels = set(filter(cache.is_jitted, kernels_of_the_package()))
    assert len(set(map(cache.code_key, kernels))) == len(kernels) > 50


def test_an_upgrade_of_the_heap_alone(tmp_path):
    """The new heap refuses every item, which shows whose machine code runs."""
    package = tmp_path / "manyways"
    shutil.copytree(mw.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    script = """
import manyways as mw
from manyways.kernels.jit import on_first_compile
on_first_compile(lambda: print("compiling"))
try:
    print(mw.paths(mw.Graph.from_edges("ab", "bc", length=[2, 3]), "a", "c", 1)[0].weight)
except OverflowError:
    print("new heap")
"""

    def printed():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split(
            "\n"
        )

    assert printed()[:2] == ["compiling", "5"]
    assert printed()[0] == "5"
    with (package / "kernels" / "heap.py").open("a") as heap:
        heap.write("\n@helper\ndef push(heap, size, key, item):\n")
        heap.write("    if size >= 0:\n        raise OverflowError\n    return size\n")
    assert printed()[:2] == ["compiling", "new heap"]
