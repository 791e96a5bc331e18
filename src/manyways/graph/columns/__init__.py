"""The columns of edges: their headings and cells, the weights they give, and input warnings."""
