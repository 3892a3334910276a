"""Every order fixed now."""
