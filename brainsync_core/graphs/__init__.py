"""Thresholds and graph measures on stacks of weight matrices."""
