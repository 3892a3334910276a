"""Standing levels, for a system that orders by itself."""
