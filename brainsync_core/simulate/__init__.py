"""Demo cohorts and model systems with a known truth."""
