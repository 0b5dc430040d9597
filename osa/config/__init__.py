"""Validated YAML, with errors that point at the line."""
