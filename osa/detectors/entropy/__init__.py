"""Silences in breath sound, by sample entropy (Castillo-Escario et al. 2019)."""
