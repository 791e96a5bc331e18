"""Graphs, their weight columns, and conversion from other libraries."""
