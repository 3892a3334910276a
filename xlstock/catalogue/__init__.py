"""Read a planner's list, plan it, and write the result."""
