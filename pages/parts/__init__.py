"""The controls and tabs that one page alone uses."""
