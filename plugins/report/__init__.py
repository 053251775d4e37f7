"""Built-in plugins: report."""
