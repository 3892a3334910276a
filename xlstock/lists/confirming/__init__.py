"""The set-up: how the tables were read, as the buyer can confirm it, and holding later readings to it."""
