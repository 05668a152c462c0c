"""What is computed from one recording: one file a family, and the catalogue."""
