"""One selling period: what is left is sold off."""
