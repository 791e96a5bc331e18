"""Progress and Ctrl-C, in real processes."""

import json
import os
import random
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import networkx as nx
import pytest

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
# Far too hard to finish. The time limit only ends a run that ignores the signal.
QUERY = "grid.csv --from 0 --to 399 -k 12 --stretch 1.3 --objective min --exact --time-limit 60"
PROGRESS = r"\d+ s: value [\d,]+, bound [\d,]+"


@pytest.fixture(autouse=True)
def grid(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lengths = random.Random(0)
    edges = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20)).edges
    rows = (f"{u},{v},{lengths.randint(50, 99)}\n" for u, v in edges)
    (tmp_path / "grid.csv").write_text("from,to,length\n" + "".join(rows))


@contextmanager
def started(*arguments, **streams):
    with subprocess.Popen([sys.executable, *arguments], **PIPES | streams) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("command", ["routes", "paths"])
def test_ctrl_c_delivers_the_best_set_so_far(tmp_path, command):
    with started("-m", "manyways", command, *QUERY.split(), "-o", "out.json") as process:
        assert any(re.match(PROGRESS, line) for line in process.stderr)
        process.send_signal(signal.SIGINT)
        table, notes = process.communicate()
    found = json.loads((tmp_path / "out.json").read_text())
    assert (process.returncode, len(found["solutions"]), found["optimal"]) == (130, 12, False)
    assert (found["bound"] < found["value"]) == (command == "routes")
    assert f"12 {command}." in table
    assert "interrupted" in notes


def test_a_terminal_gets_one_live_line():
    reader, terminal = pytest.importorskip("pty").openpty()
    with started("-m", "manyways", "routes", *QUERY.split(), stderr=terminal) as process:
        os.close(terminal)
        text = ""
        while not re.search(rf"\r{PROGRESS}[^\n]*\r{PROGRESS}", text):
            text += os.read(reader, 1000).decode()
        process.send_signal(signal.SIGINT)
        assert "12 routes." in process.communicate()[0]
        assert re.search(r"\r +\rNote: ", os.read(reader, 10_000).decode())
    os.close(reader)


@pytest.mark.parametrize("compiling", [False, True])
def test_a_search_that_cannot_stop(compiling):
    script = f"""
import time
from manyways.cli.interrupt import exit_on_signals, interruptible
from types import SimpleNamespace
exit_on_signals()
with interruptible(SimpleNamespace(running=True, interrupted=False, compiling={compiling})):
    print(flush=True)
    time.sleep(30)
"""
    with started("-c", script) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        if not compiling:
            assert "second Ctrl-C" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("Interrupted.\n", 130)


def test_cached_kernels_load_without_the_compiler():
    line = ["-Ximporttime", "-m", "manyways", "paths", "grid.csv", "--from", "0", "--to", "21"]
    for _ in range(2):
        done = subprocess.run([sys.executable, *line], check=True, **PIPES)
    assert "llvmlite" in done.stderr
    assert "scipy.linalg" not in done.stderr
