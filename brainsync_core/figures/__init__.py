"""Plotly figures and their theme. Draws, never computes."""
