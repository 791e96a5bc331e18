"""Trips with stops, turns or local roads, as simple paths in an expanded graph for each query."""
