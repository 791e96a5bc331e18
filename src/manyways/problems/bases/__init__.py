"""Spanning trees, and the bases of any matroid, by the greedy algorithm and matroid union."""
