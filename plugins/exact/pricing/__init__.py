"""Branch-and-price: the master problem, its columns and the branching."""
