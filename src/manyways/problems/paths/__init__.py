"""Paths between two nodes: the most different ones, and the routes that overlap least."""
