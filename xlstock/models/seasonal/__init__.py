"""A supply programme for a year that repeats."""
