"""The old home of `BatchProgress`."""

from manyways.cli.progress import BatchProgress as BatchProgress
