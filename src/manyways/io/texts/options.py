"""The old home of `ReadOptions`."""

from manyways.io.texts.text import ReadOptions as ReadOptions
