"""All that makes a caution."""
