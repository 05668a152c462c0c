"""The study file, participants, readers and channel names."""
