"""Who takes part, how each is cleaned, and everyone's values."""
