"""The one place that states the release. pyproject.toml reads it from here."""

VERSION = "0.3.0"
