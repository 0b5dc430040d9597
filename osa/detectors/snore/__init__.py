"""Snores found without supervision, and a screening for CPAP from them (Bublitz 2018)."""
