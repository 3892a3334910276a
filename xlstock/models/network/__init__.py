"""Stock that is held at several places, one supplying another."""
