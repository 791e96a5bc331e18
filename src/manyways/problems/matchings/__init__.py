"""Matchings and assignments: by minimum cost flow if bipartite, else by the blossom method."""
