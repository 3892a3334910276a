"""What supplies what: the tables of kits and of locations, and the links that they make between rows."""
