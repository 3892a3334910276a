"""Stock that is watched all the time: reorder points, and how much to order at once."""
