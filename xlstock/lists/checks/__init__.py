"""Signs that a reading is wrong. Each becomes a Check line, and changes no figure."""
