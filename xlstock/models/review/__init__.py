"""Stock that keeps, and is ordered again at each review."""
