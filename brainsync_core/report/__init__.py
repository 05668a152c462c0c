"""Findings, and what is made of them: reports, slides, scripts and downloads."""
