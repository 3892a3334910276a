"""From recorded sales to the demand that a forecast should learn from.

An article's limit is its next largest period plus that one's distance from the median. A freak is 1.3 times that for a
steady article, and up to 2.5 times for a lumpy one. Sales that were cut short are replaced by their expected demand,
within about twice the nearby sales, and the variance that this hides is added back. A season that is late is awaited
for up to two months.
"""
