"""A detector's findings against the truth, for one night and across nights."""
