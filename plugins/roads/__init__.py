"""Built-in plugins: roads."""
