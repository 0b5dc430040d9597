"""Sound in pascals, from the sleeper's breath to the microphone's counts."""
