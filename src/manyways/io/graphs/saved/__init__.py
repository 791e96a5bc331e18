"""The format .mwg, which `Graph.save` writes."""
