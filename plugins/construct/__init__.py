"""Built-in plugins: construct."""
