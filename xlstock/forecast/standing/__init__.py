"""One demand law for the coming year as a whole, for `plan`."""
