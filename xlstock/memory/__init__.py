"""What a workbook remembers from one run to the next: what was typed, what was placed, and what was seen."""
