"""Today's orders, and those that would follow."""
