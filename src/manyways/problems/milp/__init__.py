"""Mixed-integer linear models, whose solutions differ in integer variables or in quantities."""
