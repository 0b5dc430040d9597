"""The bench: rigs, scoring, reports and the command line."""
