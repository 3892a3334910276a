"""Workbook styles, addresses and the zip package. Nothing here knows of stock."""
