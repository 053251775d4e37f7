"""The built-in plugins. Each package registers through an entry point, like anyone else's."""
