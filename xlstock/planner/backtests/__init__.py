"""Replaying a list's own history against the levels that it would have had."""
