"""Built-in plugins: destroy."""
