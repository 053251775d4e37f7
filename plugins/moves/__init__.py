"""Built-in plugins: moves."""
