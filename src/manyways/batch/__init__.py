"""Paths or routes for many pairs of nodes, on threads or on a Dask cluster."""
