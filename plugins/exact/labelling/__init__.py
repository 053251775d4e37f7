"""The label search and its completion bounds, on which `dp` and `branch-and-price` are built."""
