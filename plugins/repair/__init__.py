"""Built-in plugins: repair."""
