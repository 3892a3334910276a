"""The Set-up sheet: its settings, how it is drawn, and how it is read back."""
