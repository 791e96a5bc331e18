"""Solutions that differ in quantities: linear sums of variables, or general integer variables.

A solution is a point with a coordinate for each quantity, and distances are scaled L1 distances.
"""
