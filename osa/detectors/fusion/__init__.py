"""Sound, chest motion and oximetry weighed together, from whichever are present."""
