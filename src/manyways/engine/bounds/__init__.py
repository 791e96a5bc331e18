"""Dual bounds: proven limits on the value that any set can reach."""
