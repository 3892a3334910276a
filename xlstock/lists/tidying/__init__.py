"""Clearing a sheet of totals, outlines and filtered rows before its shape is read."""
