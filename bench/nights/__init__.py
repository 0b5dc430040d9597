"""Nights to score: freshly drawn, or stored in a folder."""
