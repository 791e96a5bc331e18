"""Spanning arborescences: sets of arcs with exactly one path from a root to each node."""
