"""What only a real process shows: imports, signals and pipes."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

MIDTOWN = str(Path(__file__).parents[2] / "examples" / "midtown.csv")
COMMAND = [sys.executable, "-m", "manyways"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.mark.parametrize("line", ["--help", "paths --help", "info --help", "--version"])
def test_help_imports_nothing_heavy(line):
    done = subprocess.run([sys.executable, "-Ximporttime", *COMMAND[1:], *line.split()], **PIPES)
    imported = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "polars", "scipy"}
    assert (version("manyways") if line == "--version" else "Usage: manyways") in done.stdout


def test_ctrl_c_while_compiling(tmp_path):
    query = ["paths", MIDTOWN, "--from", "8Av/42St", "--to", "5Av/48St", "-o", "out.json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen([*COMMAND, *query], env=environment, cwd=tmp_path, **PIPES) as process:
        assert process.stderr.readline().startswith("Compiling")
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "Interrupted.\n")
    assert process.returncode == 130
    assert list(tmp_path.glob("*.json")) == []


def test_ctrl_c_while_writing_leaves_no_file(tmp_path):
    script = """
import hashlib, pathlib
from manyways.cli.interrupt import exit_on_signals
from manyways.io.atomic import replacing
exit_on_signals()
with replacing(pathlib.Path("out.csv")):
    print(flush=True)
    hashlib.pbkdf2_hmac("sha256", b"a native call", b"that ignores signals", 10**8)
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **PIPES) as process:
        process.stdout.readline()
        assert len(list(tmp_path.iterdir())) == 1
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_is_no_error(flags):
    with subprocess.Popen([*COMMAND, "info", MIDTOWN, *flags], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_unwritable_standard_output_is_one_line():
    with open(MIDTOWN) as read_only:
        done = subprocess.run([*COMMAND, "info", MIDTOWN], **PIPES | {"stdout": read_only})
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "Cannot write" in done.stderr
