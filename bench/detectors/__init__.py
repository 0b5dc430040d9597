"""Detectors as the bench runs them: built in, a Python function, or any program."""
