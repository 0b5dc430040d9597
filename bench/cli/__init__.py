"""The command line: one command to a file, each a thin layer over the Python API."""

from bench.cli.app import main

__all__ = ["main"]
