"""Built-in plugins: formats."""
