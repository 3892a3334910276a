"""The calendar that some dates or period labels keep to."""
