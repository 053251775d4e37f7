"""Compiled tools that any plugin may call."""
