"""Spanning trees, and the bases of any matroid."""
