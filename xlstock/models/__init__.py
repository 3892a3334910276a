"""One module for each model: numpy in, numpy or a dataclass out. They know no cell or file."""
