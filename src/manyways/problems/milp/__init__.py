"""Mixed-integer linear models, with distances over their binary variables."""
