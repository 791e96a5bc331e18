"""A Dask cluster inside this process, made slow or broken on purpose."""

import asyncio

import pytest

import manyways as mw
from tests.support.switches.batch import (
    reporting_progress_every,
    sent_by_version,
    with_a_scheduler_without_manyways,
    with_workers_without_manyways,
)

pytest.importorskip("distributed")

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
    wake_seconds = 0.05

    # The delay comes first, as the harm is done by cancelling a shared fetch before it begins.
    async def slow(*arguments):
        fetches.append(arguments)
        await asyncio.sleep(1.2 * wake_seconds)
        return await gather(*arguments)

    monkeypatch.setattr(client, "_gather_remote", slow)
    expected = mw.batch(ROADS, PAIRS, 2, threads=1)
    with reporting_progress_every(wake_seconds):
        for _ in range(20):
            assert mw.batch(ROADS, PAIRS, 2, client=client).equals(expected)
    assert len(fetches) >= 20
    assert_unharmed(client)


def test_workers_without_manyways(client):
    with (
        with_workers_without_manyways(),
        pytest.raises(mw.ManywaysError, match="workers need manyways"),
    ):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)


def test_workers_with_another_version(client):
    with (
        sent_by_version("7.0"),
        pytest.raises(mw.ManywaysError, match=r"workers need manyways 7\.0"),
    ):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)


def test_a_scheduler_without_manyways(client):
    with (
        with_a_scheduler_without_manyways(),
        pytest.raises(mw.ManywaysError, match="scheduler cannot read"),
    ):
        mw.batch(ROADS, PAIRS, 2, client=client)
    assert_unharmed(client)
