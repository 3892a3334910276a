"""Tables with a row for each article, and joining several into one."""
