"""From recorded sales to the demand that a forecast should learn from."""
