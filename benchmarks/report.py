"""A suite's tables and targets, as Markdown for the terminal and for docs/benchmarks.md."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from manyways.io.atomic import replacing

Item = TypeVar("Item")


class Report:
    """Prints each table as it comes, and keeps it by its title."""

    def __init__(self, name: str, quick: bool) -> None:
        self.name = name
        self.quick = quick
        self.missed = False
        self.tables: dict[str, str] = {}
        self._targets: list[tuple[str, ...]] = []

    def sample(self, items: Sequence[Item], size: int) -> Sequence[Item]:
        """All items; in a quick run, this many of them, at equal steps."""
        return evenly_spaced(items, size) if self.quick else items

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Add a table whose first column names its rows."""
        cells = [list(header), *([_cell(value) for value in row] for row in rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
        lines = [
            " | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in cells
        ]
        self.tables[title] = "\n".join(f"| {line} |" for line in lines)
        print(f"### {title}\n\n{self.tables[title]}\n", flush=True)

    def at_least(self, what: str, measured: float, target: float, unit: str = "") -> None:
        """Record a figure that should reach the target."""
        self._target(what, measured, f"at least {target:,}", unit, measured >= target)

    def at_most(self, what: str, measured: float, target: float, unit: str = "") -> None:
        """Record a figure that should stay within the target."""
        self._target(what, measured, f"at most {target:,}", unit, measured <= target)

    def finish(self) -> None:
        """Print the targets and the machine."""
        if self._targets:
            header = ("Figure", "Measured", "Target", "Verdict")
            self.table(f"Targets: {self.name}", header, self._targets)
        flag = " --quick" if self.quick else ""
        print(f"Measured by `python -m benchmarks {self.name}{flag}` on {_machine()}.")

    def _target(self, what: str, measured: float, target: str, unit: str, met: bool) -> None:
        self.missed |= not met
        verdict = "met" if met else "MISSED"
        self._targets.append((what, _cell(measured) + unit, target + unit, verdict))


def evenly_spaced(items: Sequence[Item], size: int) -> Sequence[Item]:
    """At most `size` items, at equal steps."""
    return items[:: max(1, len(items) // size)][:size]


def rewrite_page(page: Path, report: Report) -> None:
    """Renew the machine, and each table whose mark names the suite and some words of its title."""
    text = page.read_text(encoding="utf-8")
    blocks = {"machine": f"{_machine()}."}
    for words in re.findall(f"<!-- {report.name}: (.*) -->", text):
        title = next(title for title in report.tables if words in title)
        blocks[f"{report.name}: {words}"] = report.tables[title]
    for mark, block in blocks.items():
        before, start, rest = text.partition(f"<!-- {mark} -->")
        text = f"{before}{start}\n\n{block}\n\n{rest[rest.index('<!-- end -->') :]}"
    with replacing(page) as draft:
        draft.write_text(text, encoding="utf-8")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.{3 if abs(value) < 1 else 2 if abs(value) < 10 else 1}f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "not run" if value is None else str(value)


def _machine() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "Numba", "SciPy"))
    return (
        f"{next(models, platform.machine())} ({cores} cores, {platform.system()}),\n"
        f"with Python {platform.python_version()}, {libraries}"
    )
