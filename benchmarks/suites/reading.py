"""Reading graphs: whether time and memory grow in proportion to the file."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.measure import run_python
from benchmarks.report import Report

GROWTH = 10
# Proportional growth gives 10. The rest allows for longer labels, caches and noise.
MOST_GROWTH = 15
SMALLEST, LARGEST = 100, 10**7
_READ = """
import sys, time
from manyways import read_graph
start = time.perf_counter()
edges = read_graph(sys.argv[1]).num_edges
open(sys.argv[2], "w").write(f"{time.perf_counter() - start} {edges}")
"""


def write_lines(path: Path, *parts: str | pl.DataFrame) -> None:
    with path.open("wb", buffering=0) as file:
        for part in parts:
            if isinstance(part, str):
                file.write(f"{part}\n".encode())
            else:
                part.write_csv(file, include_header=False, separator=" ", quote_style="never")


def each(table: pl.DataFrame, line: str) -> pl.DataFrame:
    return table.select(pl.format(line, *table.columns))


def write_dimacs(path: Path, nodes: pl.DataFrame, edges: pl.DataFrame) -> None:
    write_lines(path, f"p sp {len(nodes)} {len(edges)}", edges.select(pl.lit("a"), pl.all()))


def write_matrix(path: Path, nodes: pl.DataFrame, edges: pl.DataFrame) -> None:
    banner = "%%MatrixMarket matrix coordinate integer general"
    write_lines(path, banner, f"{len(nodes)} {len(nodes)} {len(edges)}", edges)


def write_graphml(path: Path, nodes: pl.DataFrame, edges: pl.DataFrame) -> None:
    write_lines(
        path,
        '<graphml><key id="w" for="edge" attr.name="weight" attr.type="long"/>',
        '<graph edgedefault="directed">',
        each(nodes, '<node id="{}"/>'),
        each(edges, '<edge source="{}" target="{}"><data key="w">{}</data></edge>'),
        "</graph></graphml>",
    )


def write_gml(path: Path, nodes: pl.DataFrame, edges: pl.DataFrame) -> None:
    lines = each(nodes, "node [ id {} ]"), each(edges, "edge [ source {} target {} weight {} ]")
    write_lines(path, "graph [", *lines, "]")


def write_node_link(path: Path, nodes: pl.DataFrame, edges: pl.DataFrame) -> None:
    write_lines(path, '{"nodes":', nodes.write_json(), ', "edges":', edges.write_json(), "}")


Writer = Callable[[Path, pl.DataFrame, pl.DataFrame], None]
# The name, the extension, and its writer.
FORMATS: tuple[tuple[str, str, Writer], ...] = (
    ("CSV", ".csv", lambda path, _, edges: edges.write_csv(path)),
    ("DIMACS", ".gr", write_dimacs),
    ("Parquet", ".parquet", lambda path, _, edges: edges.write_parquet(path)),
    ("Matrix Market", ".mtx", write_matrix),
    ("GraphML", ".graphml", write_graphml),
    ("GML", ".gml", write_gml),
    ("Node-link JSON", ".json", write_node_link),
)


def random_graph(size: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Four arcs from each node to four different others, in random order."""
    random, count = np.random.default_rng(0), size // 4
    order = random.permutation(size)
    targets = (random.integers(count, size=count)[order // 4] + order % 4) % count
    weights = random.integers(1, 10_000, size)
    edges = pl.DataFrame({"source": order // 4 + 1, "target": targets + 1, "weight": weights})
    return pl.DataFrame({"id": np.arange(count) + 1}), edges


def measure(extension: str, size: int, write: Writer) -> tuple[float, float, float]:
    """The file's megabytes, and the seconds and peak megabytes of reading it."""
    with TemporaryDirectory() as folder:
        path, output = Path(folder, f"graph{extension}"), Path(folder, "figures")
        write(path, *random_graph(size))
        usage = run_python("-c", _READ, path, output)
        seconds, edges = output.read_text().split()
        if int(edges) != size:
            raise RuntimeError(f"{path.name} gave {edges} of its {size} edges.")
        return path.stat().st_size / 1e6, float(seconds), usage.megabytes


def run(report: Report) -> None:
    rows = []
    idle = measure(".csv", SMALLEST, FORMATS[0][2])[2]
    for name, extension, write in FORMATS:
        most = LARGEST // 100 if report.quick else LARGEST
        sizes = (most // GROWTH, most)
        small, large = figures = [measure(extension, size, write) for size in sizes]
        rows += [(name, size, *measured) for size, measured in zip(sizes, figures, strict=True)]
        report.at_most(f"{name}, growth of time", large[1] / small[1], MOST_GROWTH, "×")
        # In a quick run the smaller file hardly shows above the memory of the interpreter itself.
        base = 0 if report.quick else idle
        growth = (large[2] - base) / (small[2] - base)
        report.at_most(f"{name}, growth of memory", growth, MOST_GROWTH, "×")
    rows.append((f"CSV of {SMALLEST} edges", SMALLEST, "", "", idle))
    report.table("Time and memory", ("Format", "Edges", "File MB", "Seconds", "Peak MB"), rows)
