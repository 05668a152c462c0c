"""Cleaning, quality, wavelets, phases and surrogates."""
