"""Today's orders, and those that would follow.

Cycle service is the chance that no segment of the cycle ends short. It lies between the riskiest segment's and the sum
of all, both exact; where those differ, it is followed on a grid with independent segments, which errs high in stock if
forecast errors go together. Fill rates and costs are summed over the segments, and a unit that waits through several is
short once.

Where today is after the history's end, the variance is that of as long a span from that end, scaled to this span's
forecast, plus the drift of the level since. An expiring lot meets the demand of its own last days and what earlier lots
could not serve, which is carried on by its mean and variance.
"""
