"""The user's own problem, given as an oracle for its budget-constrained form."""
