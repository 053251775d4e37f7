"""Built-in plugins: heuristics."""
