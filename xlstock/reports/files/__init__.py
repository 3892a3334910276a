"""Writing a report as a workbook or as CSV."""
