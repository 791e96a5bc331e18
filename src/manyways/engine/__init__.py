"""The search for a diverse set, shared by all families. It knows no particular problem."""
