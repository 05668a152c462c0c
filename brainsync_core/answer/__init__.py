"""Results in words, and the Python calls."""
