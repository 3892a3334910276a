"""From histories to coming demand. Rows are articles, oldest period first, and NaN is a missing period."""
