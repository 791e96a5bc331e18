"""Real processes: the command and a Dask cluster on loopback, each killed on the way."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import manyways as mw
from tests.support.switches.batch import connecting_for

pytestmark = pytest.mark.skipif(os.name == "nt", reason="It sends SIGKILL.")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("inputs"), np.random.default_rng(1)
    for name, header, rows in (
        ("g.csv", "from,to,length", random.integers(1, 60, (200, 3))),
        ("q.csv", "from,to", random.integers(0, 60, (600, 2))),
    ):
        np.savetxt(folder / name, rows, "%d", ",", header=header, comments="")
    graph, queries = folder / "g.csv", folder / "q.csv"
    mw.batch(mw.read_graph(graph), queries, 3, output=folder / "whole.csv", threads=1)
    return graph, queries, (folder / "whole.csv").read_bytes()


def await_rows(output):
    journal, deadline = output.with_suffix(".csv.journal"), time.monotonic() + 60
    while not journal.exists() or journal.stat().st_size < 2000:
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_a_killed_command_resumes(inputs, tmp_path):
    graph, queries, expected = inputs
    output = tmp_path / "o.csv"
    command = [sys.executable, "-m", "manyways", "batch", graph, queries, "-o", output]
    with subprocess.Popen(command) as process:
        await_rows(output)
        process.kill()
    assert not output.exists()
    resumed = subprocess.run([*command, "--resume"], capture_output=True, text=True, check=True)
    assert "answered earlier" in resumed.stderr
    assert output.read_bytes() == expected


def test_a_killed_worker_changes_no_row(inputs, tmp_path):
    """The cluster has one worker, so its successor must get the graph too."""
    distributed = pytest.importorskip("distributed")
    graph, queries, expected = inputs
    output = tmp_path / "o.csv"
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with ThreadPoolExecutor(1) as pool, cluster, distributed.Client(cluster) as client:
        (victim,) = client.run(os.getpid).values()
        address = cluster.scheduler_address
        run = pool.submit(mw.batch, mw.read_graph(graph), queries, 3, output=output, client=address)
        await_rows(output)
        os.kill(victim, signal.SIGKILL)
        assert not output.exists()
        run.result(timeout=90)
        plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
        assert "manyways" not in str(plugins)
    assert output.read_bytes() == expected


def test_a_scheduler_that_does_not_answer():
    pytest.importorskip("distributed")
    with connecting_for(0.3), socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(mw.InputError, match="No Dask scheduler answers"):
            mw.batch(mw.Graph.from_edges("a", "b"), [("a", "b")], 1, client=address)
