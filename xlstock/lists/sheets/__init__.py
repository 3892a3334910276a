"""A sheet's header and rows, and the role of each of its columns."""
