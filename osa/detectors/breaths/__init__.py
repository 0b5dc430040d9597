"""Breaths and their absence in bedside sound (Narayan et al. 2019)."""
