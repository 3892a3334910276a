"""The sheets and lists of `order`."""
