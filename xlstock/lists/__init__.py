"""Files in, a typed list of articles out."""
