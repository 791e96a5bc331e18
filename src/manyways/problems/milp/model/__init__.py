"""A model as plain arrays, and its readers for files, SciPy, highspy, Pyomo, PuLP and linopy."""
