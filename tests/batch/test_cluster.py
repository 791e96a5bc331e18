"""A Dask cluster inside this process, made slow or broken on purpose."""

import asyncio
from importlib import import_module

import pytest

import manyways as mw
from manyways.batch import scheduling

distributed = pytest.importorskip("distributed")
cluster = import_module("manyways.batch.cluster")

ROADS = mw.Graph.from_edges("abad", "bcdc", length=[5, 5, 6, 6])
PAIRS = [("a", "c"), ("b", "d"), ("a", "z")]


def assert_unharmed(client):
    assert "manyways" not in str(list(client.cluster.scheduler.worker_plugins))
    client.cluster.scale(2)
    client.wait_for_workers(2, timeout=60)
    assert client.submit(abs, -3).result() == 3


def test_twenty_batches_with_slow_fetches(client, monkeypatch):
    """Each fetch takes longer than a batch waits before it reports its progress."""
    gather, fetches = client._gather_remote, []

    # The delay comes first, as the harm is done by cancelling a shared fetch before it begins.
    async def slow(*arguments):
        fetches.append(arguments)
        await asyncio.sleep(1.2 * scheduling._WAKE_SECONDS)
        return await gather(*arguments)

    monkeypatch.setattr(scheduling, "_WAKE_SECONDS", 0.05)
    monkeypatch.setattr(client, "_gather_remote", slow)
    expected = mw.batch(ROADS, PAIRS, 2, threads=1)
    for _ in range(20):
        assert mw.batch(ROADS, PAIRS, 2, client=client).equals(expected)
    assert len(fetches) >= 20
    assert_unharmed(client)


def test_workers_without_manyways(client, monkeypatch):
    absent = import_module, ("manyways_is_not_installed",)
    monkeypatch.setattr(cluster.ResidentSolver, "__reduce__", lambda _: absent)
    with pytest.raises(mw.ManywaysError, match="workers need manyways"):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)


def test_workers_with_another_version(client, monkeypatch):
    monkeypatch.setattr(
        cluster.ResidentSolver, "__getstate__", lambda own: vars(own) | {"version": "7.0"}
    )
    with pytest.raises(mw.ManywaysError, match=r"workers need manyways 7\.0"):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)


def test_a_scheduler_without_manyways(client, monkeypatch):
    class Unreadable:
        def __call__(self, *_):
            raise AssertionError("The task reached a worker.")

        def __reduce__(self):
            return import_module, ("manyways_is_not_installed",)

    monkeypatch.setattr(cluster, "answer", Unreadable())
    with pytest.raises(mw.ManywaysError, match="scheduler cannot read"):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)
