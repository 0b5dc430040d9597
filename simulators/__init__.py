"""Synthetic nights: a scenario, one physiology, and the channels that follow from it."""
