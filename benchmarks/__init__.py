"""BrainSync beside its peers. Run `python -m benchmarks [name…]`."""
