"""What shares and loads add to the time of a batch."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

import manyways as mw
from benchmarks.report import Report
from benchmarks.zone_pairs import SOURCES, K, all_pairs, read_roads

_REPEATS = 5


def _seconds(batch: Callable[..., object], pairs: pl.DataFrame, **keywords: Path) -> float:
    """Of the processor, for all threads. Other processes disturb that less than the clock."""
    start = time.process_time()
    batch(pairs, **keywords)
    return time.process_time() - start


def run(report: Report) -> None:
    source, rows = SOURCES["ChicagoSketch"], []
    graph = read_roads(source).graph()
    pairs = all_pairs(source.zones).with_columns(trips=pl.int_range(pl.len()) % 97 / 7)
    for method, count, suffix in (
        ("quick", 5_000, "parquet"),
        ("quick", 5_000, "csv"),
        ("default", 150, "parquet"),
    ):
        sample = pairs.head(count // 5 if report.quick else count)
        with TemporaryDirectory() as folder:
            output, loads = Path(folder, f"rows.{suffix}"), Path(folder, "loads.csv")
            batch = partial(mw.batch, graph, k=K, threads=1, output=output, quick=method == "quick")
            batch(sample[:5], loads=loads)  # Load the kernels.
            turns = [
                (_seconds(batch, sample.drop("trips")), _seconds(batch, sample, loads=loads))
                for _ in range(_REPEATS)
            ]
        alone, loaded = map(min, zip(*turns, strict=True))
        rows.append((f"{method}, to {suffix}", len(sample), alone, loaded))
        report.at_most(f"With loads over alone: {rows[-1][0]}", loaded / alone, 1.2, "×")
    report.table(
        f"Batches on ChicagoSketch, one thread, k = {K}",
        ("Routes", "Pairs", "Alone, CPU s", "With loads, CPU s"),
        rows,
    )
