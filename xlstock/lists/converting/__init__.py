"""From a joined table's cells to typed figures, in the list's own period."""
