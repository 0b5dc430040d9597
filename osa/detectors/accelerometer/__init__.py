"""Events and position from chest acceleration (Ferrer-Lluis et al. 2020)."""
