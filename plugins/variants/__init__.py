"""Built-in plugins: variants."""
