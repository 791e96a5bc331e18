"""Spanning arborescences from a root."""
