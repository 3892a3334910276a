"""What a single cell says: a number, a period, a unit or a column's name."""
