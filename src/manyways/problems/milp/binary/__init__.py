"""Solutions that differ in binary variables, as sets of the variables that are 1."""
