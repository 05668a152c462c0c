"""Designs, tests, effect sizes and corrections. Nothing here knows of EEG."""
