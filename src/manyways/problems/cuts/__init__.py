"""Minimum cuts: of the whole graph, or between two nodes."""
