"""Alternative routes of least overlap: penalised searches, local search and flow bounds."""
