"""What a run on a list is told, and what it then does. The command and the buttons share it."""
