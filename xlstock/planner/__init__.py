"""A typed list of articles in, decisions out. Nothing here parses or writes."""
