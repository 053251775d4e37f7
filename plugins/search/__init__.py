"""Built-in plugins: search."""
