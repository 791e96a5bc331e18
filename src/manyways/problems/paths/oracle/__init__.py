"""The search for one path of greatest gain within a length: a constrained shortest path."""
