"""Built-in plugins: scaffold."""
