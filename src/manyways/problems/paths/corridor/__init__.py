"""The corridor: the arcs that lie on paths within the limit, and the searches that find them."""
