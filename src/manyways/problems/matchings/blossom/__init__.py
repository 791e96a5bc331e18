"""Maximum-weight matchings in any graph, by Edmonds's blossom method in exact integers."""
