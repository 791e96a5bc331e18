"""The readers of graphs, tables, costs, points, demand and models; and atomic output files."""
