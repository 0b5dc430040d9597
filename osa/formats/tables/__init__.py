"""The one way in which tables, and the numbers and times in them, are read."""
