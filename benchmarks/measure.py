"""Time and memory, of calls and of whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")

# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def timed(function: Callable[..., Value], *arguments: Any, **keywords: Any) -> tuple[float, Value]:
    """The seconds that a call takes, and what it returns."""
    start = time.perf_counter()
    value = function(*arguments, **keywords)
    return time.perf_counter() - start, value


@dataclass
class Series:
    """The times and values of one method over many inputs."""

    times: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def measure(self, function: Callable[..., float], *arguments: Any, **keywords: Any) -> None:
        """Time one call and keep its value."""
        seconds, value = timed(function, *arguments, **keywords)
        self.times.append(seconds)
        self.values.append(value)

    def at(self, places: Sequence[int]) -> "Series":
        """The series on only these inputs."""
        return Series([self.times[i] for i in places], [self.values[i] for i in places])

    @property
    def seconds(self) -> float:
        return fmean(self.times)

    @property
    def value(self) -> float:
        return fmean(self.values)


class Usage(NamedTuple):
    """What a process took, from its start to its end."""

    seconds: float
    megabytes: float


def run_python(*arguments: object, **environment: str) -> Usage:
    """Run a new interpreter with these arguments and further environment variables."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"python {arguments} failed:\n{done.stderr}")
    seconds, peak = done.stdout.split()
    return Usage(float(seconds), int(peak) * _RSS_UNIT / 1e6)


def run_command(*arguments: object, **environment: str) -> Usage:
    """Run the command `manyways`."""
    return run_python("-m", "manyways", *arguments, **environment)
