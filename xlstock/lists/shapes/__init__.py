"""The shapes that a sheet may have, each turned into a table with a row for each article."""
