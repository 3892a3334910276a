"""Slow-moving spares, one part at a time and as a kit."""
